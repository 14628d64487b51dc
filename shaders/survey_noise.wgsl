// Counts the tile's own faces by the noise at their corners, and by the power of each coarse band over the finest.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> sides: array<vec4f>;
@group(0) @binding(2) var<storage, read> ratios: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> histograms: array<f32>;

var<workgroup> counts: array<atomic<u32>, HISTOGRAMS * TEAM>;

fn corner(face: u32, j: u32) -> vec3f { return ratios[corners[cell(face, j, 3u)]].xyz; }

@compute @workgroup_size(TEAM)
fn main(at: Invocation) {
    let chunk = group_of(at);
    if chunk >= chunk_count() { return; }
    for (var face = chunk * CHUNK + at.lane; face < min(chunk_end(chunk), sizes.owned_faces); face += TEAM) {
        let mean = (corner(face, 0u) + corner(face, 1u) + corner(face, 2u)) / 3.0;
        let bits = bitcast<vec3u>(mean) >> vec3u(NOISE_SHIFT);
        var bins = clamp(bits, FIRST_BINS, FIRST_BINS + NOISE_BINS - 1u) - FIRST_BINS;
        bins = select(bins, vec3u(LONE_BIN), sides[face].y > 2.5);
        bins = select(vec3u(DEGENERATE_BIN), bins, sides[face].w > 0.0);
        atomicAdd(&counts[bins.x], 1u);
        atomicAdd(&counts[TEAM + bins.y], 1u);
        atomicAdd(&counts[2u * TEAM + bins.z], 1u);
    }
    workgroupBarrier();
    for (var bin = at.lane; bin < HISTOGRAMS * TEAM; bin += TEAM) {
        histograms[chunk * HISTOGRAMS * TEAM + bin] = f32(atomicLoad(&counts[bin]));
    }
}
