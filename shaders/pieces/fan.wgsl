// For a shader that binds `fans`.

fn fan(vertex: u32, column: u32) -> f32 { return fans[cell(vertex, column, FAN)]; }
fn fan_vector(vertex: u32, first: u32) -> vec3f {
    return vec3f(fan(vertex, first), fan(vertex, first + 1u), fan(vertex, first + 2u));
}

