// Four channels of a vertex's `state`, and all of them.
fn state_at(vertex: u32, four: u32) -> vec4f {
    let first = cell(vertex, 4u * four, 4u * STATE);
    return vec4f(state[first], state[first + BUNDLE], state[first + 2u * BUNDLE], state[first + 3u * BUNDLE]);
}
fn state_of(v: u32) -> State {
    return State(
        Sixteen(state_at(v, 0u), state_at(v, 1u), state_at(v, 2u), state_at(v, 3u)),
        Sixteen(state_at(v, 4u), state_at(v, 5u), state_at(v, 6u), state_at(v, 7u)),
    );
}

