// Sets up ADMM on the first-order term in each face's own scale: the penalty ρ₁ len(e) on each side, the threshold
// α / ρ₁, the width σ_e of the weights, and multipliers of zero.

@group(0) @binding(0) var<uniform> rule: Rule;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> noise: array<f32>;
@group(0) @binding(5) var<storage, read_write> creases: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    var p = array(corner(face, 0u).xyz, corner(face, 1u).xyz, corner(face, 2u).xyz);
    let scale = noise[cell(face, SCALE, NOISE_COLUMNS)];
    let log_width = noise[cell(face, LOG_WIDTH, NOISE_COLUMNS)];
    let slope = sqrt(noise[cell(face, POWER, NOISE_COLUMNS)]);
    let chosen = max(rule.least, rule.per_noise * slope * exp(log_width)) * exp(rule.widening * log_width);
    for (var j = 0u; j < 3u; j++) {
        let weight = chosen.z / rule.lambda * distance(p[previous(j)], p[next(j)]) * sqrt(scale);
        creases[cell(face, STIFFNESS + j, CREASES)] = select(weight, 0.0, face_of(across[cell(face, j, 3u)]) == face);
    }
    creases[cell(face, TERM_SCALE, CREASES)] = scale;
    creases[cell(face, TERM_JITTER, CREASES)] = noise[cell(face, JITTER, NOISE_COLUMNS)];
    creases[cell(face, THRESHOLD, CREASES)] = chosen.x / chosen.z;
    let sigma_e = max(rule.sigma_e, rule.sigma_e_per_root * sqrt(slope));
    creases[cell(face, FALLOFF, CREASES)] = 0.5 / (sigma_e * sigma_e);
    for (var column = DUAL; column < CREASES; column++) {
        creases[cell(face, column, CREASES)] = 0.0;
    }
}
