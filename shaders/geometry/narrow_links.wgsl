// Puts each link to a face that is left out on the padding.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> kept_links: array<u32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        kept_links[link] = select(id_of(sizes.faces - 1u, 0u), links[link], normals[face_of(links[link])].w > 0.0);
    }
}
