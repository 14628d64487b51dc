// The share of each face's sides that are perfectly flat, whether it is on a border, and whether it counts.

// The squared difference below which two normals are the same but for rounding.
const COPLANAR = 4e-6;

@group(0) @binding(0) var<storage, read> across: array<u32>;
@group(0) @binding(1) var<storage, read> normals: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> sides: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    let own = normals[face];
    var coplanar = 0.0;
    var open = 0.0;
    for (var j = 0u; j < 3u; j++) {
        let other = face_of(across[cell(face, j, 3u)]);
        let difference = normals[other].xyz - own.xyz;
        coplanar += f32(other != face && dot(difference, difference) < COPLANAR) / 3.0;
        open += f32(other == face);
    }
    sides[face] = select(vec4f(), vec4f(coplanar, open, 0.0, 1.0), own.w > 0.0);
}
