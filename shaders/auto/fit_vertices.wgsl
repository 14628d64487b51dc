// A Jacobi sweep with momentum: each vertex goes toward the planes through its faces' centroids, by the step in its
// `w`. It keeps to its line if it has one.

struct Sweep { length: f32, momentum: f32, pace: vec2f }

@group(0) @binding(0) var<uniform> sweep: Sweep;
@group(0) @binding(1) var<uniform> guide: Guide;
@group(0) @binding(2) var<uniform> measures: Measures;
@group(0) @binding(3) var<storage, read> rows: array<u32>;
@group(0) @binding(4) var<storage, read> links: array<u32>;
@group(0) @binding(5) var<storage, read> rim: array<u32>;
@group(0) @binding(6) var<storage, read> normals: array<vec4f>;
@group(0) @binding(7) var<storage, read> earlier: array<vec4f>;
@group(0) @binding(8) var<storage, read> positions: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> moved: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex];
    let line = line_of(guide, measures, point.xyz);
    var pull = vec3f();
    var facing = vec2f();
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let way = positions[rim[cell(link, AHEAD, RIM)]].xyz + positions[rim[cell(link, BEHIND, RIM)]].xyz - 2.0 * point.xyz;
        let normal = normals[face_of(links[link])].xyz;
        pull += dot(normal, way) * normal;
        facing += vec2f(dot(normal, line) * dot(normal, line), square(normal));
    }
    if guided(guide) { pull = line * (dot(pull, line) / max(facing.x / max(facing.y, 1e-6), GRAZING)); }
    let share = point.w * sweep.length * pace_at(sweep.pace.x, sweep.pace.y, measures) / 3.0;
    moved[vertex] = vec4f(point.xyz + (share * pull + sweep.momentum * (point.xyz - earlier[vertex].xyz)), point.w);
}
