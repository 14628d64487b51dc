// Four channels of a vertex's `state`.
fn state_at(vertex: u32, four: u32) -> vec4f {
    let first = cell(vertex, 4u * four, 4u * STATE);
    return vec4f(state[first], state[first + BUNDLE], state[first + 2u * BUNDLE], state[first + 3u * BUNDLE]);
}

