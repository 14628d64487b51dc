// For a shader that binds `across`, `moments` and a round's `sides`.

fn moments_of(face: u32) -> mat2x4f { return mat2x4f(moments[2u * face], moments[2u * face + 1u]); }

// A face's moments of curvature, averaged with its neighbours'.
fn spread_moments(face: u32) -> mat2x4f {
    let own = moments_of(face);
    var sum = own;
    for (var j = 0u; j < 3u; j++) {
        sum += (moments_of(face_of(across[cell(face, j, 3u)])) - own) * sides[cell(face, j, SIDES)];
    }
    return sum;
}

