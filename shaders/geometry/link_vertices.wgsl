// Each vertex's neighbours along the edges that have two faces. Other links name the vertex itself.
// A border edge is left out because only one of its ends would see it, and which one depends on the winding.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> across: array<u32>;
@group(0) @binding(4) var<storage, read_write> ring: array<u32>;
// One over the number of neighbours.
@group(0) @binding(5) var<storage, read_write> shares: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var count = 0.0;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let face = face_of(links[link]);
        let j = side_of(links[link]);
        let open = face_of(across[cell(face, previous(j), 3u)]) == face;
        ring[link] = select(corners[cell(face, next(j), 3u)], vertex, open);
        count += f32(!open);
    }
    shares[vertex] = 1.0 / max(count, 1.0);
}
