// Sorts each face's sides. On a sharp one, `w` is the height of the opposite corner over the neighbour's plane, and
// `xyz` the neighbour's normal if the face could be the riser of a step. On a coplanar one, `w` is minus the evidence
// of CAD: noise leaves no side flat, and only a grid leaves equal, well-shaped faces in a plane.

// The twin explains the constants.
const SHARP = 0.01;
const STEEPEST_RISER = 0.2;
const EQUAL_AREAS = 0.02;
const UNEQUAL_AREAS = vec2f(0.06, 0.2);

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> sides: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let own = normals[face];
    let p = array(corner(face, 0u).xyz, corner(face, 1u).xyz, corner(face, 2u).xyz);
    var edges = array(p[2] - p[1], p[0] - p[2], p[1] - p[0]);
    let squares = dot(edges[0], edges[0]) + dot(edges[1], edges[1]) + dot(edges[2], edges[2]);
    let thinness = saturate(1.0 - 8.0 * own.w / max(squares, 1e-30));
    for (var j = 0u; j < 3u; j++) {
        let other = face_of(across[cell(face, j, 3u)]);
        let theirs = normals[other];
        let turn = theirs.xyz - own.xyz;
        let unequal = abs(theirs.w - own.w) / max(max(theirs.w, own.w), 1e-30);
        var side = vec4f();
        if dot(turn, turn) > SHARP {
            let riser = dot(theirs.xyz, own.xyz) > select(STEEPEST_RISER, -0.05, unequal < EQUAL_AREAS);
            side = vec4f(f32(riser) * theirs.xyz, abs(dot(edges[next(j)], theirs.xyz)));
        } else if other != face && dot(turn, turn) < PARALLEL {
            side.w = -max(thinness, ramp(unequal, UNEQUAL_AREAS));
        }
        sides[3u * face + j] = side;
    }
}
