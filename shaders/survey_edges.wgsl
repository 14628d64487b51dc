// How much each face suggests a drawing and not a scan, how many of its sides are open, and whether it counts.
// Noise leaves no side perfectly flat.

// The squared difference below which two normals are the same but for rounding.
const COPLANAR = 4e-6;
// The doubt that flat sides raise: a depth camera's terraces have them too.
const FLAT_SIDES = 0.1;
// The further doubt if the face is a sliver, as in a tessellated drawing.
const FLAT_SLIVERS = 8.0;

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> sides: array<vec4f>;

fn corner(face: u32, j: u32) -> vec3f { return positions[corners[cell(face, j, 3u)]].xyz; }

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
    let p = array(corner(face, 0u), corner(face, 1u), corner(face, 2u));
    let edges = array(p[2] - p[1], p[0] - p[2], p[1] - p[0]);
    let squares = dot(edges[0], edges[0]) + dot(edges[1], edges[1]) + dot(edges[2], edges[2]);
    let thinness = saturate(1.0 - 4.0 * dot(cross(edges[0], edges[1]), own.xyz) / max(squares, 1e-30));
    let doubt = coplanar * (FLAT_SIDES + FLAT_SLIVERS * thinness * thinness);
    sides[face] = select(vec4f(), vec4f(doubt, open, 0.0, 1.0), own.w > 0.0);
}
