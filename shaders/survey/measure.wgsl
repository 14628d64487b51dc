// Draws the centre, the mean edge length, and the noise's level, width and steps from the survey's sums.
// The twin explains the constants.

const QUIETEST = 0.1;
const TYPICAL = 0.35;
const COARSE_GROWTH = 11.6;
const UNEVEN = vec2f(0.2, 0.27);
const SATURATED = vec2f(1.5, 1.95);
const PERIODIC = vec2f(0.42, 0.55);
const STEEPEST = 6.0;
const DISTINCT = vec2f(1.25, 1.6);
const CLEAN = vec2f(1.4, 1.7);
const WIDTH_EXPONENT = 0.75;
const RISERS_OF_SHARP = vec2f(0.03, 0.07);
const RISERS_OF_ALL = vec2f(0.004, 0.01);
const TREAD = 0.227;
const WIDE_FACES = vec2f(3000.0, 6000.0);
const FEW_FACES = vec2f(40.0, 160.0);
const NOWHERE_FLAT = vec2f(0.45, 0.6);
const SPREAD = 1.12;

@group(0) @binding(0) var<uniform> request: Request;
@group(0) @binding(1) var<storage, read> moments: array<vec4f>;
@group(0) @binding(2) var<storage, read> histograms: array<f32>;
@group(0) @binding(3) var<storage, read> sums: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> measures: Measures;

var<workgroup> counts: array<vec4f, SUM_GROUP>;

// The level of a band below which `rank` faces lie.
fn quantile(band: u32, rank: f32) -> f32 {
    var bin = 0u;
    var below = 0.0;
    while bin < LAST_BIN - FIRST_BIN && below + counts[bin][band] < rank {
        below += counts[bin][band];
        bin++;
    }
    let low = bitcast<f32>((FIRST_BIN + bin) << BIN_SHIFT);
    let high = bitcast<f32>((FIRST_BIN + bin + 1u) << BIN_SHIFT);
    return mix(low, high, (rank - below) / max(counts[bin][band], 1.0));
}

fn quantiles(rank: f32) -> vec3f { return vec3f(quantile(0u, rank), quantile(1u, rank), quantile(2u, rank)); }

@compute @workgroup_size(SUM_GROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
    var count = vec4f();
    for (var chunk = 0u; chunk < chunk_count(); chunk++) {
        let bin = chunk * BANDS * SUM_GROUP + lane;
        count += vec4f(histograms[bin], histograms[bin + SUM_GROUP], histograms[bin + 2u * SUM_GROUP], histograms[bin + 3u * SUM_GROUP]);
    }
    counts[lane] = count;
    var totals = array<vec4f, 4>();
    for (var chunk = lane; chunk < chunk_count(); chunk += SUM_GROUP) {
        totals = array(totals[0] + moments[2u * chunk], totals[1] + sums[2u * chunk], totals[2] + sums[2u * chunk + 1u], totals[3] + moments[2u * chunk + 1u]);
    }
    for (var i = 0u; i < 4u; i++) {
        totals[i] = group_sum(lane, totals[i]);
        workgroupBarrier();
    }
    if lane != 0u { return; }

    var linked = 0.0;
    for (var bin = 0u; bin < LONE_BIN; bin++) {
        linked += counts[bin].x;
    }
    let faces = totals[3].x;
    let mean = select(vec4f(0.0, 0.0, 0.0, 1.0), totals[0] / max(faces, 1.0), faces > 0.0);
    var m = Measures();
    m.centre = mean.xyz;
    m.unit = mean.w;
    m.degenerate_faces = totals[3].y;

    let quiet = quantiles(QUIETEST * linked);
    let median = quantiles(0.5 * linked);
    let coarse = quantile(3u, TYPICAL * linked);
    m.trust = ramp(linked, FEW_FACES) * (1.0 - ramp(median.z, NOWHERE_FLAT) * (1.0 - ramp(linked, WIDE_FACES)));
    let shape = coarse / (COARSE_GROWTH * quiet.z);
    let legible = ramp(linked, WIDE_FACES) * (1.0 - ramp(median.z - quiet.z, UNEVEN) * ramp(coarse, SATURATED));
    let excess = sqrt(max(median.yz * median.yz - median.x * median.x, vec2f(1e-12)));
    let random = ramp(coarse / (excess.y * min(excess.y / excess.x, STEEPEST)), PERIODIC);
    let wide = quiet.z * sqrt(saturate(1.0 - shape * shape)) * legible * random;
    m.gains = max(mix(quiet.x, wide, ramp(wide / quiet.x, DISTINCT)) / quiet.xy, vec2f(1.0));
    m.clean = ramp(quiet.y * m.gains.y / (quiet.x * m.gains.x), CLEAN);

    let steps = totals[1] / max(linked, 1.0);
    m.stepped = m.trust * ramp(steps.y / max(steps.x, 1e-9), RISERS_OF_SHARP) * ramp(steps.y, RISERS_OF_ALL);
    m.step_height = select(0.0, sqrt(max(steps.z, 0.0) / max(steps.y, 1e-30)) / m.unit, m.stepped > 0.0);
    let tread = pow(TREAD / max(steps.x, 0.01), m.stepped);
    m.width = min(max(pow(m.gains.y, WIDTH_EXPONENT), tread), WIDEST_MEASURED);

    let level = noise_level(m, median, steps.w, totals[2].x / max(linked, 1.0)) * clamp(SPREAD * quiet.x / median.x, 0.8, 1.0);
    m.noise = sqrt(select(0.0, level * level, level > FAINTEST) + m.stepped * m.step_height * m.step_height / 12.0);
    if request.width > 0.0 {
        m.width = clamp(request.width / (CREST * m.unit), 1.0, WIDEST);
        m.noise = max(m.noise, ASSUMED_SLOPE * (m.width - 1.0));
    }
    if request.level >= 0.0 {
        m.noise = min(request.level, 1e3 * m.unit) / m.unit;
    }
    m.treated_width = min(m.width * request.widening, WIDEST);
    measures = m;
}
