// Raises the blocks that have a vertex which is not left out.

@group(0) @binding(0) var<storage, read> positions: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> raised: array<atomic<u32>, BLOCK_WORDS>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    raise_block(vertex, sizes.vertices, positions[vertex].w > 0.0);
}
