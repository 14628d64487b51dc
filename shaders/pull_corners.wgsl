// Pulls each corner along its face's filtered normal, onto the curved surface. `w` is the anchor's weight.
// Only a face that is folded, or thinner than the noise, also pushes its corners apart sideways.

// The twin documents the fields.
struct Pull { anchor: f32, clearance: f32 }

// How hard a face that is too thin pushes.
const UNFOLDING = 3.5;
// The doubled area, over the sum of the squared sides, that never needs more. Equilateral is 0.29.
const WELL_SHAPED = 0.25;

@group(0) @binding(0) var<uniform> pull: Pull;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> noise: array<f32>;
@group(0) @binding(5) var<storage, read> terms: array<f32>;
@group(0) @binding(6) var<storage, read_write> pulls: array<vec4f>;

fn corner(face: u32, j: u32) -> vec3f { return positions[corners[cell(face, j, 3u)]].xyz; }

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    let p = array(corner(face, 0u), corner(face, 1u), corner(face, 2u));
    let edges = mat3x3f(p[2] - p[1], p[0] - p[2], p[1] - p[0]);
    let normal = normals[face].xyz;
    let rises = normal * edges;
    let wanted = vec2f(terms[cell(face, HEIGHTS, TERMS)], terms[cell(face, HEIGHTS + 1u, TERMS)]);
    let lifts = 1.5 * vec3f(wanted, -wanted.x - wanted.y) + 0.5 * (rises.zxy - rises.yzx);

    let sides = max(dot(edges[0], edges[0]) + dot(edges[1], edges[1]) + dot(edges[2], edges[2]) - dot(rises, rises), 1e-20);
    let safe = min(WELL_SHAPED * sides, pull.clearance * noise[cell(face, JITTER, NOISE_COLUMNS)] * sqrt(sides));
    let push = UNFOLDING * clamp((safe - dot(cross(edges[0], edges[1]), normal)) / sides, 0.0, 1.0);
    let anchor = pull.anchor * terms[cell(face, ANCHOR_WEIGHT, TERMS)];
    let counted = f32(anchor > 0.0) * normal;
    pulls[cell(face, 0u, 3u)] = vec4f(lifts.x * counted + push * cross(counted, edges[0]), anchor);
    pulls[cell(face, 1u, 3u)] = vec4f(lifts.y * counted + push * cross(counted, edges[1]), anchor);
    pulls[cell(face, 2u, 3u)] = vec4f(lifts.z * counted + push * cross(counted, edges[2]), anchor);
}
