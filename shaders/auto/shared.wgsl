// What the default's shaders share. src/stages/auto/kernels/shared.rs is its twin, and documents the columns.

// Channels come in fours. These are those of a vertex's state, of its bands and of its features.
const STATE = 8u;
const BANDS = 4u;
const VERTEX_FEATURES = 4u;

// The columns of a rim.
const AHEAD = 0u;
const BEHIND = 1u;
const SPOKE = 2u;
const RIM = 3u;

// Of a fan.
const UP = 0u;
const UMBRELLA = 3u;
const OFFSET = 6u;
const MISFIT = 9u;
const SPREAD = 12u;
const AREA = 13u;
const SIZE = 14u;
const VALENCE = 15u;
const SPOKES = 16u;
const FAN = 17u;

// Of a face's features in the scan.
const SCANNED_TURNS = 0u;
const LENGTHS = 3u;
const INVERSE_AREA = 6u;
const SIDES = 7u;

// Activations are matrices and arrays of them, with constant indices, so that they stay in registers whether or not a
// driver unrolls loops. Only weights are indexed by a loop: written out, the layers take four times as long to compile.
alias Sixteen = mat4x4f;
alias State = array<Sixteen, 2>;
// The weights from sixteen inputs to four outputs.
alias Row = array<mat4x4f, 4>;
fn product(w: Row, x: Sixteen) -> vec4f { return w[0] * x[0] + w[1] * x[1] + w[2] * x[2] + w[3] * x[3]; }
fn state_product(w: array<Row, 2>, x: State) -> vec4f { return product(w[0], x[0]) + product(w[1], x[1]); }

// A dense layer has a bias and weights for each four outputs. Its name has its inputs and its outputs.
struct Layer8x8 { bias: array<vec4f, 2>, weights: array<array<mat4x4f, 2>, 2> }
struct Layer32x32 { bias: array<vec4f, 8>, weights: array<array<Row, 2>, 8> }

// A ratio is held below this, so that its square stays finite.
const HUGE = 1e12;

// The share of its full speed at which a pass diffuses.
fn pace_at(least: f32, by_width: f32, measures: Measures) -> f32 {
    return min(least + by_width * max(measures.treated_width * measures.treated_width - 1.0, 0.0), 1.0);
}

// A logarithm that is 0 at a square of 0.01, and flat below `lowest`.
fn level(squared: f32, lowest: f32) -> f32 { return 1.15 + 0.25 * log(squared + lowest); }

fn square(v: vec3f) -> f32 { return dot(v, v); }

// A vector whose square is near `softness` comes out shorter than 1, so that a sum that cancels does no harm.
fn soft_unit(v: vec3f, softness: f32) -> vec3f { return v * inverseSqrt(square(v) + softness); }

fn sigmoid(x: f32) -> f32 { return 1.0 / (1.0 + exp(clamp(-x, -40.0, 40.0))); }

fn rectified(x: vec4f) -> vec4f { return max(x, vec4f()); }
