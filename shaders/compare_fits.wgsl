// The log odds, at each face, that the sharp fit is the better, and whether the face counts.
// A surface made of smooth pieces loses nearly all its roughness in the sharp fit. A detailed one does not.

// The twin documents the fields.
struct Odds { even: f32, sharp: f32, gentle: f32, colour: f32 }

@group(0) @binding(0) var<uniform> odds: Odds;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> noise: array<f32>;
@group(0) @binding(3) var<storage, read> gentle: array<vec4f>;
@group(0) @binding(4) var<storage, read> sharp: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> verdicts: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    let power = noise[cell(face, POWER, NOISE_COLUMNS)];
    let verdict = odds.even
        + odds.sharp * log(sharp[cell(face, 1u, 2u)].w / power + 1e-5)
        + odds.gentle * log(gentle[cell(face, 1u, 2u)].w / power + 1e-4)
        + odds.colour * log(measures.colour);
    verdicts[face] = vec4f(verdict, 0.0, 0.0, f32(noise[cell(face, SCALE, NOISE_COLUMNS)] > 0.0));
}
