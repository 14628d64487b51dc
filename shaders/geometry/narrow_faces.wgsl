// Leaves out each face that has a corner left out, and puts its corners on the padding. Raises the others' blocks.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> normals: array<vec4f>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> kept_corners: array<u32>;
@group(0) @binding(4) var<storage, read_write> kept_normals: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> raised: array<atomic<u32>, BLOCK_WORDS>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    var kept = normals[face].w > 0.0;
    for (var j = 0u; j < 3u; j++) {
        kept = kept && positions[corners[cell(face, j, 3u)]].w > 0.0;
    }
    for (var j = 0u; j < 3u; j++) {
        kept_corners[cell(face, j, 3u)] = select(sizes.vertices - 1u, corners[cell(face, j, 3u)], kept);
    }
    kept_normals[face] = select(vec4f(), normals[face], kept);
    raise_block(face, sizes.faces, kept);
}
