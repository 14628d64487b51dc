// Each vertex's unit normal, and in `w` the standard deviation of its noise.

@group(0) @binding(0) var<uniform> measures: Measures;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> links: array<u32>;
@group(0) @binding(3) var<storage, read> face_normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> bands: array<vec4f>;
@group(0) @binding(5) var<storage, read> edge_means: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var sum = vec3f();
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let normal = face_normals[face_of(links[link])];
        sum += normal.w * normal.xyz;
    }
    let found = bands[vertex];
    let means = edge_means[vertex];
    let local = local_noise(array(found, found, found), array(means, means, means));
    let level = noise_level(measures, local.levels, local.whiteness, local.cad_evidence);
    normals[vertex] = vec4f(unit_vector(sum), level * min(local.edge / measures.unit, 1e6));
}
