// For a shader that writes `fans`.

fn set_fan(vertex: u32, column: u32, value: f32) { fans[cell(vertex, column, FAN)] = value; }
fn set_fan_vector(vertex: u32, first: u32, value: vec3f) {
    set_fan(vertex, first, value.x);
    set_fan(vertex, first + 1u, value.y);
    set_fan(vertex, first + 2u, value.z);
}

