// Takes the noise's share of each band from the vertex's height, and gives the signs that this will not do: whether
// there is a feature, a spike or a fold, and the first two moments of the finest band, which show outliers.

// The twin documents the fields and the constants.
struct Shrinkage { slopes: mat3x4f, intercepts: vec3f, log_strength: f32 }

const FEATURE = vec2f(-2.4, -2.85);
const CURVED_ALLOWANCE = 0.45;
const CURVED = vec2f(-0.5, 1.5);
const LONE = 10.0;
const LEAST_VARIANCE = 1e-10;

@group(0) @binding(0) var<uniform> shrinkage: Shrinkage;
@group(0) @binding(1) var<uniform> guide: Guide;
@group(0) @binding(2) var<uniform> measures: Measures;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> folds: array<f32>;
@group(0) @binding(6) var<storage, read> bands: array<vec4f>;
@group(0) @binding(7) var<storage, read> powers: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> filtered: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> signs: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex].xyz;
    let normal = normals[vertex].xyz;
    let level = normals[vertex].w;
    let band = bands[vertex];
    let per_variance = 1.0 / (level * level + LEAST_VARIANCE);
    let logs = log(max(powers[vertex] * per_variance, vec4f(1e-6)));
    let log_odds = shrinkage.intercepts + (logs - shrinkage.log_strength) * shrinkage.slopes;
    let shares = 1.0 / (1.0 + exp(clamp(-log_odds, vec3f(-15.0), vec3f(15.0))));
    let height = clamp(band.x + dot(band.yzw, shares), -FARTHEST * level, FARTHEST * level);
    let shift = select(normal, along_line(guide, measures, point, normal), guided(guide));
    filtered[vertex] = vec4f(point + height * shift, 0.0);

    let excess = max(logs.x - FEATURE.x, logs.y - FEATURE.y - CURVED_ALLOWANCE * ramp(logs.w, CURVED));
    let stray = min(abs(band.x) * sqrt(per_variance), 2.0 * FARTHEST);
    let feature = max(saturate(2.0 * excess), LONE * max(saturate(stray - FARTHEST), folds[vertex]));
    signs[vertex] = vec4f(feature, stray, stray * stray, 0.0);
}
