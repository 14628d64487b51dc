// Counts the tile's own faces by each band's level, in their own edge lengths, and sums their steps, whiteness and evidence of CAD.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> bands: array<vec4f>;
@group(0) @binding(3) var<storage, read> edge_means: array<vec4f>;
@group(0) @binding(4) var<storage, read> coarse: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> histograms: array<f32>;
@group(0) @binding(6) var<storage, read_write> sums: array<vec4f>;

var<workgroup> counts: array<atomic<u32>, BANDS * SUM_GROUP>;

@compute @workgroup_size(SUM_GROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let chunk = chunk_of(group);
    var step = vec4f();
    var cad_evidence = 0.0;
    for (var face = chunk * CHUNK + lane; face < min(chunk_end(chunk), sizes.owned_faces); face += SUM_GROUP) {
        let ids = vec3u(corners[cell(face, 0u, 3u)], corners[cell(face, 1u, 3u)], corners[cell(face, 2u, 3u)]);
        let local = local_noise(array(bands[ids.x], bands[ids.y], bands[ids.z]), array(edge_means[ids.x], edge_means[ids.y], edge_means[ids.z]));
        let whole = (coarse[ids.x] + coarse[ids.y] + coarse[ids.z]) / 3.0;
        let levels = vec4f(local.levels, max(whole.w, 0.0) * local.edge);
        var bins = clamp(bitcast<vec4u>(levels) >> vec4u(BIN_SHIFT), vec4u(FIRST_BIN), vec4u(LAST_BIN)) - FIRST_BIN;
        let neighbours = vec3u(across[cell(face, 0u, 3u)], across[cell(face, 1u, 3u)], across[cell(face, 2u, 3u)]);
        if all(neighbours >> vec3u(2u) == vec3u(face)) {
            bins = vec4u(LONE_BIN);
        } else {
            step += vec4f(whole.xyz, local.whiteness);
            cad_evidence += local.cad_evidence;
        }
        for (var band = 0u; band < BANDS; band++) {
            atomicAdd(&counts[band * SUM_GROUP + bins[band]], 1u);
        }
    }
    step = group_sum(lane, step);
    workgroupBarrier();
    let evidence = group_sum(lane, vec4f(cad_evidence, 0.0, 0.0, 0.0));
    if chunk >= chunk_count() { return; }
    for (var bin = lane; bin < BANDS * SUM_GROUP; bin += SUM_GROUP) {
        histograms[chunk * BANDS * SUM_GROUP + bin] = f32(atomicLoad(&counts[bin]));
    }
    if lane == 0u {
        sums[2u * chunk] = step;
        sums[2u * chunk + 1u] = evidence;
    }
}
