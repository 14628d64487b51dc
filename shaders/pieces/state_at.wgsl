// Four channels of a vertex's `state`.
fn state_at(vertex: u32, four: u32) -> vec4f {
    let first = cell(vertex, 4u * four, 4u * STATE);
    return vec4f(state[first], state[first + BLOCK], state[first + 2u * BLOCK], state[first + 3u * BLOCK]);
}

