// Each face's normal, and in `w` how surely it has been folded against a neighbour, or if `following` touches a vertex
// that `undo_folds` took back: from 0 to 1, or -1 for a face that is left out.

// The twin explains the constants.
const FOLDED = -0.3;
const FOLDED_AT_BORDER = 0.0;
const MARGIN = 0.2;

@group(0) @binding(0) var<uniform> following: u32;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> original: array<vec4f>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> positions: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> folds: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let neighbours = vec3u(across[cell(face, 0u, 3u)], across[cell(face, 1u, 3u)], across[cell(face, 2u, 3u)]);
    let folded = select(FOLDED, FOLDED_AT_BORDER, any(neighbours >> vec3u(2u) == vec3u(face)));
    var fold = 0.0;
    for (var j = 0u; j < 3u; j++) {
        let other = face_of(across[cell(face, j, 3u)]);
        let before = dot(original[face].xyz, original[other].xyz);
        let after = dot(normals[face].xyz, normals[other].xyz);
        fold = max(fold, (min(folded, before - MARGIN) - after) / MARGIN);
        if following != 0u { fold = max(fold, positions[corners[cell(face, j, 3u)]].w - 1.0); }
    }
    folds[face] = vec4f(normals[face].xyz, select(-1.0, min(fold, 1.0), original[face].w > 0.0));
}
