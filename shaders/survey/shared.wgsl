// How the survey's findings become a level of noise.
// src/stages/survey/kernels/shared.rs is its twin, and explains the constants and the fields.

const BANDS = 4u;
const BIN_SHIFT = 21u;
const FIRST_BIN = (127u - 13u) * 4u;
const LONE_BIN = 62u;
const LAST_BIN = FIRST_BIN + LONE_BIN - 1u;

const PARALLEL = 1e-5;
const CAD_EVIDENCE = vec2f(0.05, 0.12);
const SHAPE_GROWTH = vec2f(2.2, 12.0);
const CLEAN_GROWTH = vec2f(1.45, 3.3);
const WHITE_GROWTH = vec2f(4.5, 25.0);
const AGREEING = vec4f(0.75, 0.92, 1.3, 1.7);
const FAINTEST = 1e-3;
const CREST = 3.2;
const WIDEST_MEASURED = 8.0;
const WIDEST = 16.0;
const ASSUMED_SLOPE = 0.15;

struct Request { level: f32, width: f32, widening: f32 }

struct LocalNoise { levels: vec3f, whiteness: f32, edge: f32, cad_evidence: f32 }

fn ramp(value: f32, ends: vec2f) -> f32 { return saturate((value - ends.x) / (ends.y - ends.x)); }

// The lesser principal curvature of a triangle whose corners have the normals `n`.
fn minor_curvature(p: array<vec3f, 3>, n: array<vec3f, 3>, normal: vec3f) -> f32 {
    let a = p[1] - p[0];
    let b = p[2] - p[0];
    let u = n[1] - n[0];
    let v = n[2] - n[0];
    let major = dot(u, u) * dot(b, b) + dot(v, v) * dot(a, a) - 2.0 * dot(u, v) * dot(a, b);
    let rounding = 1e-6 * (dot(u, u) * dot(b, b) + dot(v, v) * dot(a, a));
    return abs(dot(cross(u, v), normal)) * inverseSqrt(max(major, rounding + 1e-36));
}

// What the survey found around a face, from those of its corners that have neighbours.
fn local_noise(bands: array<vec4f, 3>, edge_means: array<vec4f, 3>) -> LocalNoise {
    let counted = vec3f(vec3f(edge_means[0].x, edge_means[1].x, edge_means[2].x) > vec3f());
    let shares = counted / max(counted.x + counted.y + counted.z, 1.0);
    let curvatures = max(shares.x * bands[0] + shares.y * bands[1] + shares.z * bands[2], vec4f());
    let edge_mean = max(shares.x * edge_means[0] + shares.y * edge_means[1] + shares.z * edge_means[2], vec4f());
    let edge = select(0.0, inverseSqrt(max(edge_mean.x, 1e-36)), edge_mean.x > 0.0);
    let agreement = curvatures.w / max(curvatures.x, 1e-30);
    let whiteness = ramp(agreement, AGREEING.xy) - ramp(agreement, AGREEING.zw);
    return LocalNoise(min(curvatures.xyz * edge, vec3f(1e3)), whiteness, edge, edge_mean.w);
}

// From 1 in a scan to 0 in a CAD model.
fn scanned(cad_evidence: f32) -> f32 { return 1.0 - ramp(cad_evidence, CAD_EVIDENCE); }

// The noise's standard deviation, in edge lengths, where the three finest bands have these levels.
fn noise_level(measures: Measures, levels: vec3f, whiteness: f32, cad_evidence: f32) -> f32 {
    let estimates = vec3f(levels.xy * measures.gains, levels.z) + 1e-9;
    let level = min(estimates.x, min(estimates.y, estimates.z));
    let limit = mix(mix(SHAPE_GROWTH, CLEAN_GROWTH, measures.clean), WHITE_GROWTH, whiteness * saturate(2.0 - measures.gains.x));
    let fine = min(estimates.y / estimates.x, limit.x);
    let coarse = min(estimates.z / (level * limit.y), 1.0);
    let share = saturate((limit.x * limit.x - fine * fine) / (limit.x * limit.x - 1.0));
    return level * sqrt(share) * (1.0 - coarse * coarse * coarse * coarse) * scanned(cad_evidence) * measures.trust;
}
