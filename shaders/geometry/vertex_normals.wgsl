// Each vertex's unit normal: the mean of its faces' by area, or zero if it has none.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> face_normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var sum = vec3f();
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let normal = face_normals[face_of(links[link])];
        sum += normal.w * normal.xyz;
    }
    normals[vertex] = vec4f(unit_vector(sum), 0.0);
}
