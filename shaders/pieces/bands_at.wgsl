// Four of a vertex's `bands`.
fn bands_at(vertex: u32, four: u32) -> vec4f {
    let first = cell(vertex, 4u * four, 4u * BANDS);
    return vec4f(bands[first], bands[first + BUNDLE], bands[first + 2u * BUNDLE], bands[first + 3u * BUNDLE]);
}

