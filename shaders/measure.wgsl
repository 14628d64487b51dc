// Draws the centre, the mean edge length, and the level and the colour of the noise from the survey's sums.
// The twin explains the constants.

const QUIETEST = 0.1;
const WHITE = 1.2;
const MOST_EXCESS = 1.0;
const COLOUR_PER_EXCESS = 3.0;
const NOISE_GROWTH = 1.6;
const SHAPE_GROWTH = 1.85;
const COLOUR_FACES = 3000.0;
const FEW_FACES = 40.0;
const ENOUGH_FACES = 160.0;

@group(0) @binding(0) var<storage, read> sums: array<vec4f>;
@group(0) @binding(1) var<storage, read> histograms: array<f32>;
@group(0) @binding(2) var<storage, read_write> measures: Measures;

var<workgroup> counts: array<vec3f, TEAM>;

// The value below which `rank` faces lie, or 0 if that is off the scale.
fn quantile(histogram: u32, first_bin: u32, rank: f32) -> f32 {
    var bin = 0u;
    var below = 0.0;
    while bin < NOISE_BINS - 1u && below + counts[bin][histogram] < rank {
        below += counts[bin][histogram];
        bin++;
    }
    let low = bitcast<f32>((first_bin + bin) << NOISE_SHIFT);
    let high = bitcast<f32>((first_bin + bin + 1u) << NOISE_SHIFT);
    return select(mix(low, high, (rank - below) / max(counts[bin][histogram], 1.0)), 0.0, bin == 0u);
}

@compute @workgroup_size(TEAM)
fn main(at: Invocation) {
    var count = vec3f();
    for (var chunk = 0u; chunk < chunk_count(); chunk++) {
        let bin = chunk * HISTOGRAMS * TEAM + at.lane;
        count += vec3f(histograms[bin], histograms[bin + TEAM], histograms[bin + 2u * TEAM]);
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
        linked += counts[bin].x;
    }
    let third = sqrt(quantile(1u, FIRST_BINS.y, QUIETEST * linked));
    let fourth = sqrt(quantile(2u, FIRST_BINS.z, QUIETEST * linked));
    let noisiness = saturate((SHAPE_GROWTH - fourth / max(third, 1e-6)) / (SHAPE_GROWTH - NOISE_GROWTH));
    let room = saturate(linked / COLOUR_FACES - 1.0);
    let colour = 1.0 + COLOUR_PER_EXCESS * clamp(third - WHITE, 0.0, MOST_EXCESS) * noisiness * room;
    let trust = saturate((linked - FEW_FACES) / (ENOUGH_FACES - FEW_FACES));
    let noise = quantile(0u, FIRST_BINS.x, 0.5 * linked) * colour * trust;

    let faces = linked + counts[LONE_BIN].x;
    let mean = select(vec4f(0.0, 0.0, 0.0, 1.0), sum / max(faces, 1.0), faces > 0.0);
    measures = Measures(mean.xyz, mean.w, noise, colour, trust, counts[DEGENERATE_BIN].x);
}
