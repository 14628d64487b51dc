// Draws the centre, the mean edge length and the noise level from the survey's sums.

// Gaussian noise along the normals, over the median that it gives.
const NOISE_PER_MEDIAN = 1.6;
// In a mesh of few faces nothing tells noise from shape, so it is taken for shape.
const FEW_FACES = 100.0;
const ENOUGH_FACES = 400.0;

@group(0) @binding(0) var<storage, read> sums: array<vec4f>;
@group(0) @binding(1) var<storage, read> histogram: array<f32>;
@group(0) @binding(2) var<storage, read_write> measures: Measures;

var<workgroup> counts: array<f32, TEAM>;

@compute @workgroup_size(TEAM)
fn main(at: Invocation) {
    var count = 0.0;
    for (var chunk = 0u; chunk < chunk_count(); chunk++) {
        count += histogram[chunk * TEAM + at.lane];
    }
    counts[at.lane] = count;
    var sum = vec4f();
    for (var chunk = at.lane; chunk < chunk_count(); chunk += TEAM) {
        sum += sums[chunk];
    }
    sum = team_sum(at.lane, sum);
    if at.lane != 0u { return; }

    var linked = 0.0;
    for (var bin = 0u; bin < NOISE_BINS; bin++) {
        linked += counts[bin];
    }
    var bin = 0u;
    var below = 0.0;
    while bin < NOISE_BINS - 1u && below + counts[bin] < 0.5 * linked {
        below += counts[bin];
        bin++;
    }
    let low = bitcast<f32>((NOISE_BASE + bin) << NOISE_SHIFT);
    let high = bitcast<f32>((NOISE_BASE + bin + 1u) << NOISE_SHIFT);
    let median = select(mix(low, high, (0.5 * linked - below) / max(counts[bin], 1.0)), 0.0, bin == 0u);
    let trust = saturate((linked - FEW_FACES) / (ENOUGH_FACES - FEW_FACES));

    let faces = linked + counts[LONE_BIN];
    let mean = select(vec4f(0.0, 0.0, 0.0, 1.0), sum / max(faces, 1.0), faces > 0.0);
    measures = Measures(mean.xyz, mean.w, NOISE_PER_MEDIAN * median * trust, counts[DEGENERATE_BIN]);
}
