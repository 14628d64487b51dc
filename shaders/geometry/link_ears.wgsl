// Gives a vertex with no neighbour, the tip of an ear on a border, the far corner of the face behind each of its own.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> across: array<u32>;
@group(0) @binding(4) var<storage, read_write> ring: array<u32>;
@group(0) @binding(5) var<storage, read_write> shares: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        if ring[link] != vertex { return; }
    }
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let behind = across[side_cell(links[link])];
        ring[link] = select(corners[side_cell(behind)], vertex, behind == links[link]);
        count += f32(ring[link] != vertex);
    }
    shares[vertex] = 1.0 / max(count, 1.0);
}
