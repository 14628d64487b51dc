// Each vertex's rim, and the logarithm of twice the mean area of its faces.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> ring: array<u32>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> rim: array<u32>;
@group(0) @binding(6) var<storage, read_write> areas: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var area = 0.0;
    var valence = 0.0;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let face = face_of(links[link]);
        let j = side_of(links[link]);
        let valid = normals[face].w > 0.0;
        rim[cell(link, AHEAD, RIM)] = select(vertex, corners[cell(face, next(j), 3u)], valid);
        rim[cell(link, BEHIND, RIM)] = select(vertex, corners[cell(face, previous(j), 3u)], valid);
        rim[cell(link, SPOKE, RIM)] = ring[link];
        area += normals[face].w;
        valence += f32(valid);
    }
    areas[vertex] = vec4f(vec3f(), log(2.0 * area / max(valence, 1.0) + 1e-18));
}
