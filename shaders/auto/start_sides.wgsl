// What each face's sides are like in the scan.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> sides: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let own = normals[face];
    let size = (corner(face, 0u).w + corner(face, 1u).w + corner(face, 2u).w) / 3.0;
    let inverse_area = select(0.0, 1.0 / (size * size), own.w > 0.0);
    for (var j = 0u; j < 3u; j++) {
        let turn = square(normals[face_of(across[cell(face, j, 3u)])].xyz - own.xyz);
        let stretch = square(corner(face, next(j)).xyz - corner(face, previous(j)).xyz) * inverse_area;
        sides[cell(face, SCANNED_TURNS + j, SIDES)] = level(turn, 1e-5);
        sides[cell(face, LENGTHS + j, SIDES)] = level(min(0.01 * stretch, HUGE), 1e-5);
    }
    sides[cell(face, INVERSE_AREA, SIDES)] = inverse_area;
}
