// For a shader that binds a round's `sides`.

// The vector of a face's first or second side.
fn side_edge(face: u32, j: u32) -> vec3f {
    let first = cell(face, EDGES + 3u * j, SIDES);
    return vec3f(sides[first], sides[first + BLOCK], sides[first + 2u * BLOCK]);
}

