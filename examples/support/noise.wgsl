fn scramble(seed: u32) -> u32 {
    var bits = (seed ^ (seed >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

// A standard normal number for each seed.
fn gaussian(seed: u32) -> f32 {
    let uniforms = (vec2f(vec2u(scramble(2u * seed + 1u), scramble(2u * seed + 2u)) >> vec2u(9u)) + 0.5) / 8388608.0;
    return sqrt(-2.0 * log(uniforms.x)) * cos(6.2831853 * uniforms.y);
}
