// Counts the tile's own faces by the least difference between their normal and a neighbour's.
// Noise bends all three sides of a face, where a crease or a coarse model leaves one flat.

@group(0) @binding(0) var<storage, read> across: array<u32>;
@group(0) @binding(1) var<storage, read> normals: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> histogram: array<f32>;

var<workgroup> counts: array<atomic<u32>, TEAM>;

@compute @workgroup_size(TEAM)
fn main(at: Invocation) {
    let chunk = group_of(at);
    if chunk >= chunk_count() { return; }
    for (var face = chunk * CHUNK + at.lane; face < chunk_end(chunk); face += TEAM) {
        let own = normals[face];
        var least = 8.0;
        for (var j = 0u; j < 3u; j++) {
            let neighbour = face_of(across[cell(face, j, 3u)]);
            let other = normals[neighbour];
            if neighbour != face && other.w > 0.0 {
                least = min(least, dot(other.xyz - own.xyz, other.xyz - own.xyz));
            }
        }
        var bin = clamp(bitcast<u32>(sqrt(least)) >> NOISE_SHIFT, NOISE_BASE, NOISE_BASE + NOISE_BINS - 1u) - NOISE_BASE;
        bin = select(LONE_BIN, bin, least < 8.0);
        bin = select(DEGENERATE_BIN, bin, own.w > 0.0);
        if face < sizes.owned_faces { atomicAdd(&counts[bin], 1u); }
    }
    workgroupBarrier();
    histogram[chunk * TEAM + at.lane] = f32(atomicLoad(&counts[at.lane]));
}
