// What the default method's shaders share.
// src/stages/auto/kernels/shared.rs is its twin, and says what each holds.

const POWER = 0u;
const SCALE = 1u;
const JITTER = 2u;
const LOG_WIDTH = 3u;
const SHARPNESS = 4u;
const NOISE_COLUMNS = 5u;
const LEAST_POWER = 1e-8;
const MOST_POWER = 4.0;

const ROUGHNESS = 9u;
const BENDS = 10u;
const EDGES = 3u;
const SIDES = 9u;
const SMOOTHEST = 1e-4;

const STIFFNESS = 0u;
const TERM_SCALE = 3u;
const TERM_JITTER = 4u;
const BIAS = 5u;
const TERMS = 8u;

const THRESHOLD = 5u;
const FALLOFF = 6u;
const DUAL = 7u;
const CREASES = 16u;

const TARGET = 3u;
const CENTROID = 6u;
const EQUATION = 9u;

const ORIGIN = 0u;
const VARIANCE = 3u;
const MAX_SHIFT = 4u;
const FACES = 5u;
const NARROWNESS = 6u;
const HOLDS = 7u;

const FARTHEST = 5.0;

const WHITE = vec2f(1.07, 1.12);
const LIGHT = vec2f(1.0, 1.25);

fn least_fit(measures: Measures) -> f32 {
    return max(max(ramp(measures.treated_width, WHITE), ramp(measures.heaviness, LIGHT)), min(10.0 * measures.stepped, 1.0));
}

fn along_line(guide: Guide, measures: Measures, point: vec3f, normal: vec3f) -> vec3f {
    let line = line_of(guide, measures, point);
    let cosine = dot(line, normal);
    return line * (cosine / max(cosine * cosine, GRAZING));
}

const FRICTION_EXPONENT = 1.0;

struct Odds { intercept: f32, curvature: f32, misfit: f32, roughness: f32, power: f32, width: f32, heaviness: f32 }

const NORMAL_DAMPING = 0.08;
const SLACK = 1.81;

fn relax_normal(draws: vec3f, stiffness: f32, own: vec3f, earlier: vec3f, momentum: f32) -> vec3f {
    let relaxed = draws + (0.01 + NORMAL_DAMPING * stiffness) * own;
    let share = momentum * stiffness / ((1.0 + momentum) * stiffness + SLACK);
    return unit_vector(relaxed - share * length(relaxed) * earlier);
}

const SPREAD_RATE = 0.32;

fn to_middles(a: vec3f, b: vec3f) -> mat3x3f { return mat3x3f(-a - 2.0 * b, 2.0 * a + b, b - a) * (1.0 / 6.0); }

fn plane_of(normal: vec3f, centroid: vec3f, pushing: bool) -> vec4f {
    return vec4f(normal, bitcast<f32>((bitcast<u32>(dot(normal, centroid) + 1e-15) & 0xfffffffeu) | u32(pushing)));
}

fn is_pushing(plane: vec4f) -> bool { return (bitcast<u32>(plane.w) & 1u) != 0u; }

struct Facet { a: vec3f, b: vec3f, centroid: vec3f, area_vector: vec3f }
