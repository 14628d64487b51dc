// A Jacobi sweep with momentum. Each vertex is pulled along its faces' normals onto the curved surface, pushed sideways
// by faces that are too thin, and held to its scanned position. It keeps to its line if it has one, and goes no farther
// than its noise allows. `earlier` holds the positions of the sweep before, and takes the new ones.

// The twin documents the fields and the constants.
struct Advance { anchor: vec2f, friction: f32, outliers: f32, overrelaxation: f32 }

const LEVER = 1.5;
// With less, the vertices and the normals would swing each other up over many sweeps.
const LEAST_FRICTION = 0.11;

@group(0) @binding(0) var<uniform> advance: Advance;
@group(0) @binding(1) var<uniform> guide: Guide;
@group(0) @binding(2) var<uniform> measures: Measures;
@group(0) @binding(3) var<storage, read> rows: array<u32>;
@group(0) @binding(4) var<storage, read> links: array<u32>;
@group(0) @binding(5) var<storage, read> heights: array<f32>;
@group(0) @binding(6) var<storage, read> planes: array<vec4f>;
@group(0) @binding(7) var<storage, read> pushes: array<vec4f>;
@group(0) @binding(8) var<storage, read> holds: array<f32>;
@group(0) @binding(9) var<storage, read> positions: array<vec4f>;
@group(0) @binding(10) var<storage, read_write> earlier: array<vec4f>;

fn held(vertex: u32, column: u32) -> f32 { return holds[cell(vertex, column, HOLDS)]; }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex];
    let start = vec3f(held(vertex, ORIGIN), held(vertex, ORIGIN + 1u), held(vertex, ORIGIN + 2u));
    let line = line_of(guide, measures, start);
    var pull = vec3f();
    var facing = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let plane = planes[face_of(links[link])];
        pull += LEVER * (plane.w - dot(plane.xyz, point.xyz) + heights[link]) * plane.xyz;
        if is_pushing(plane) { pull += pushes[side_vector(links[link])].xyz; }
        facing += dot(plane.xyz, line) * dot(plane.xyz, line);
    }
    let count = held(vertex, FACES);
    facing = select(1.0, max(facing / count, GRAZING), guided(guide));
    let moved = point.xyz - start;
    let variance = held(vertex, VARIANCE);
    // A scanned position has the same weight however many faces meet at it.
    let hold = 6.0 * exp(mix(advance.anchor.x, advance.anchor.y, point.w)) * held(vertex, NARROWNESS);
    let anchor = hold * variance / (variance + advance.outliers * facing * dot(moved, moved));
    let momentum = 1.0 - max(advance.friction * pow(measures.treated_width, -FRICTION_EXPONENT), LEAST_FRICTION);
    var shift = moved + (pull / facing - anchor * moved) * (advance.overrelaxation / (count + anchor))
        + momentum * (point.xyz - earlier[vertex].xyz);
    if guided(guide) { shift = dot(shift, line) * line; }
    shift *= min(held(vertex, MAX_SHIFT) * inverseSqrt(max(facing * dot(shift, shift), 1e-20)), 1.0);
    earlier[vertex] = vec4f(start + shift, point.w);
}
