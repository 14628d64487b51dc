// Lowers the outer ring of each spike onto the ground beside it, and makes it ground. The twin explains what is spared.

const SURROUNDING = 3.0;
const LEVEL_GROUND = 0.8;
const TALLER = 2.0;
const WIDEST_FOOT = 3.0;
const LEAN = 0.15;
const LOWEST = vec2f(0.5, 1.5);
const FLAT_TOP = 1.1;

@group(0) @binding(0) var<uniform> guide: Guide;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> rows: array<u32>;
@group(0) @binding(3) var<storage, read> ring: array<u32>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> walks: array<vec4f>;
@group(0) @binding(6) var<storage, read> positions: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> ground: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> lowered: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex];
    ground[vertex] = walks[vertex];
    lowered[vertex] = point;
    if walks[vertex].w >= 0.0 { return; }
    let normal = unit_vector(normals[vertex].xyz);
    var walk = vec4f();
    var below = vec3f();
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        if walks[ring[link]].w <= 0.0 { continue; }
        let edge = positions[ring[link]].xyz - point.xyz;
        let rise = dot(edge, normal);
        walk += walks[ring[link]];
        below += vec3f(rise, dot(edge, edge) - rise * rise, rise * rise);
        count += 1.0;
    }
    walk /= max(count, 1.0);
    below /= max(count, 1.0);
    let edge = sqrt(walk.w);
    let fall = abs(dot(walk.xyz, normal));
    let level = fall < LEVEL_GROUND * edge && below.z < FLAT_TOP * below.x * below.x;
    let tall = abs(below.x) > max(TALLER * fall, mix(LOWEST.x, LOWEST.y, measures.clean) * edge);
    if count < SURROUNDING || !level || !tall || below.y > WIDEST_FOOT * walk.w + LEAN * below.z { return; }
    let direction = select(normal, along_line(guide, measures, point.xyz, normal), guided(guide));
    ground[vertex] = walk;
    lowered[vertex] = vec4f(point.xyz + measures.trust * below.x * direction, point.w);
}
