// len(e) of each side, then len(l) of the line from the barycentre to each corner: the weights of the
// inner products in the paper's equations (2) and (9).
// A boundary side takes no part, nor does a line that touches one: their lengths are zero.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> lengths: array<f32>;

fn interior(face: u32, j: u32) -> bool { return face_of(across[cell(face, j, 3u)]) != face; }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    var p = array(corner(face, 0u).xyz, corner(face, 1u).xyz, corner(face, 2u).xyz);
    for (var j = 0u; j < 3u; j++) {
        let edge = length(p[next(j)] - p[previous(j)]);
        let spoke = length((p[next(j)] - p[j]) + (p[previous(j)] - p[j])) / 3.0;
        lengths[cell(face, j, 6u)] = select(0.0, edge, interior(face, j));
        lengths[cell(face, 3u + j, 6u)] = select(0.0, spoke, interior(face, next(j)) && interior(face, previous(j)));
    }
}
