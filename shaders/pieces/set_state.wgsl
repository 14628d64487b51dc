// Writes four channels of a vertex's `state`.
fn set_state(vertex: u32, four: u32, value: vec4f) {
    for (var c = 0u; c < 4u; c++) {
        state[cell(vertex, 4u * four + c, 4u * STATE)] = value[c];
    }
}

