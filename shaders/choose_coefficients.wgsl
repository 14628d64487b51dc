// Sets the model's coefficients from the measured noise.

// α, β, ρ₁ and ρ₂ are `base + per_noise * noise`.
struct Rule { base: vec4f, per_noise: vec4f, lambda: f32, sigma_e: f32, sigma_l: f32 }

@group(0) @binding(0) var<uniform> rule: Rule;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read_write> coefficients: Coefficients;

@compute @workgroup_size(1)
fn main() {
    let chosen = rule.base + rule.per_noise * measures.noise;
    let rho = max(chosen.zw, vec2f(1e-6));
    coefficients = Coefficients(rule.lambda, chosen.x, chosen.y, rho.x, rho.y, rule.sigma_e, rule.sigma_l);
}
