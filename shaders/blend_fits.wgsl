// The result: the two fits, mixed by the odds that the sharp one is the better. `w` is its share.

// The twin documents the fields.
struct Choice { strength: f32, misfit: f32, reach: f32 }

// The noise power below which the displacement fades out, so that a clean surface stays exactly.
const FAINTEST = 1e-5;

@group(0) @binding(0) var<uniform> choice: Choice;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> local: array<f32>;
@group(0) @binding(3) var<storage, read> evidence: array<vec4f>;
@group(0) @binding(4) var<storage, read> original: array<vec4f>;
@group(0) @binding(5) var<storage, read> gentle: array<vec4f>;
@group(0) @binding(6) var<storage, read> sharp: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> blended: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    let odds = evidence[vertex].w + choice.misfit * log(max(evidence[vertex].x, 1e-9));
    let share = 1.0 / (1.0 + exp(clamp(-odds, -40.0, 40.0)));
    let variance = local[cell(vertex, VARIANCE, LOCAL)] * noise_gain(measures, choice.strength);
    let faint = FAINTEST * local[cell(vertex, SQUARED_LENGTH, LOCAL)] / (measures.unit * measures.unit);
    let start = original[vertex].xyz;
    let shift = gentle[vertex].xyz - start + share * (sharp[vertex].xyz - gentle[vertex].xyz);
    blended[vertex] = vec4f(start + shift * (choice.reach * variance / (variance + faint + 1e-30)), share);
}
