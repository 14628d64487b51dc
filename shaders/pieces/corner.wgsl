// For a shader that binds `corners` and `positions`.

fn corner(face: u32, j: u32) -> vec4f { return positions[corners[cell(face, j, 3u)]]; }

