// Follows common.wgsl before every shader: what the default method's kernels share.
// src/kernels/auto.rs is its twin, and says what each holds.

const VARIANCE = 0u;
const SQUARED_LENGTH = 1u;
const LOCAL = 2u;

const POWER = 0u;
const SCALE = 1u;
const JITTER = 2u;
const NOISE_COLUMNS = 3u;
const LEAST_POWER = 1e-8;
const MOST_POWER = 4.0;

const ROUGHNESS = 9u;
const BENDS = 10u;
const SMOOTHEST = 5e-5;

const STIFFNESS = 0u;
const BIAS = 3u;
const HEIGHTS = 6u;
const ANCHOR_WEIGHT = 8u;
const TERMS = 9u;

const TV_WEIGHTS = 0u;
const TV_INVERSE = 3u;
const TV_RIGHT_SIDE = 4u;
const TV_SYSTEM = 7u;
const TV_DAMPING = 0.4;

const TV_DATA = 9u;
const TV_THRESHOLD = 12u;
const TV_DUALS = 13u;

fn noise_gain(measures: Measures, strength: f32) -> f32 {
    let gain = strength * measures.colour * measures.trust / measures.unit;
    return gain * gain;
}

const NORMAL_DAMPING = 0.1;
const SLACK = 0.5;

fn relax_normal(pulls: vec3f, stiffness: f32, own: vec3f, earlier: vec3f, momentum: f32) -> vec3f {
    let relaxed = unit_vector(pulls + (0.01 + NORMAL_DAMPING * stiffness) * own);
    return unit_vector(relaxed + momentum * stiffness / (stiffness + SLACK) * (relaxed - earlier));
}
