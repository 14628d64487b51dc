// Readies a region for the steps that raise its blocks.

@group(0) @binding(0) var<storage, read_write> faces: array<u32, BLOCK_WORDS>;
@group(0) @binding(1) var<storage, read_write> vertices: array<u32, BLOCK_WORDS>;

@compute @workgroup_size(GROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
    for (var word = lane; word < BLOCK_WORDS; word += GROUP) {
        faces[word] = 0u;
        vertices[word] = 0u;
    }
}
