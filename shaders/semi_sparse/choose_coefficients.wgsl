// Sets the model's coefficients for the mesh's median noise.

@group(0) @binding(0) var<uniform> rule: Rule;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read_write> coefficients: Coefficients;

@compute @workgroup_size(1)
fn main() {
    let chosen = max(rule.least, rule.per_noise * measures.noise) * pow(vec4f(measures.treated_width), rule.widening);
    let rho = max(chosen.zw, vec2f(1e-6));
    coefficients = Coefficients(rule.lambda, chosen.x, chosen.y, rho.x, rho.y, rule.sigma_e, rule.sigma_l);
}
