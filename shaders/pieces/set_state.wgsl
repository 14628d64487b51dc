// Writes four channels of a vertex's `state`.
fn set_state(vertex: u32, four: u32, value: vec4f) {
    let first = cell(vertex, 4u * four, 4u * STATE);
    state[first] = value.x;
    state[first + BUNDLE] = value.y;
    state[first + 2u * BUNDLE] = value.z;
    state[first + 3u * BUNDLE] = value.w;
}

