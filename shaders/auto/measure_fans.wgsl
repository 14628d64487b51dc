// What each vertex's faces show. `normals` takes their mean normal, and the level of its variance.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> rim: array<u32>;
@group(0) @binding(3) var<storage, read> filtered: array<vec4f>;
@group(0) @binding(4) var<storage, read> scan: array<vec4f>;
@group(0) @binding(5) var<storage, read> positions: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> normals: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> fans: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex].xyz;
    var sum = vec4f();
    var umbrella = vec4f();
    var pull = vec4f();
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let ahead = positions[rim[cell(link, AHEAD, RIM)]].xyz - point;
        let behind = positions[rim[cell(link, BEHIND, RIM)]].xyz - point;
        let normal = filtered[face_of(links[link])].xyz;
        sum += vec4f(cross(ahead, behind), length(cross(ahead, behind)));
        umbrella += f32(rim[cell(link, SPOKE, RIM)] != vertex) * vec4f(ahead, 1.0);
        pull += vec4f(dot(normal, ahead + behind) * normal, f32(rim[cell(link, AHEAD, RIM)] != vertex));
    }
    let normal = sum.xyz / (sum.w + 1e-18);
    let spread = level(max(1.0 - square(normal), 0.0), 1e-5);
    normals[vertex] = vec4f(normal, spread);
    set_fan_vector(vertex, UP, normal);
    set_fan_vector(vertex, UMBRELLA, umbrella.xyz / max(umbrella.w, 1.0));
    set_fan_vector(vertex, OFFSET, scan[vertex].xyz - point);
    set_fan_vector(vertex, MISFIT, pull.xyz / (3.0 * max(pull.w, 1.0)));
    set_fan(vertex, SPREAD, spread);
    set_fan(vertex, AREA, sum.w);
    set_fan(vertex, SIZE, scan[vertex].w);
    set_fan(vertex, VALENCE, pull.w);
    set_fan(vertex, SPOKES, umbrella.w);
}
