// The residual of the N-subproblem at the last X, divided by the diagonal of A (Jacobi's preconditioner).
// The right side of the paper's equation (24) is λ M_s N₀ + Dᵀ M_e (ρ₁ P − z_P) + D²ᵀ M_l (ρ₂ Q − z_Q). Both adjoints,
// (6) and (14), come to the flux that enters a face through its sides less the flux that leaves.

@group(0) @binding(0) var<uniform> coefficients: Coefficients;
@group(0) @binding(1) var<uniform> solver: Solver;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> stencil: array<u32>;
@group(0) @binding(4) var<storage, read> matrix: array<f32>;
@group(0) @binding(5) var<storage, read> noisy: array<vec4f>;
@group(0) @binding(6) var<storage, read> flux: array<vec4f>;
@group(0) @binding(7) var<storage, read> x: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> residual: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces || solver.converged > 0.0 { return; }
    var right = coefficients.lambda * noisy[face].w * noisy[face].xyz;
    for (var j = 0u; j < 3u; j++) {
        right += flux[side_vector(across[cell(face, j, 3u)])].xyz - flux[3u * face + j].xyz;
    }
    let diagonal = matrix[cell(face, STENCIL, MATRIX)];
    var product = diagonal * x[face].xyz;
    for (var k = 0u; k < STENCIL; k++) {
        product += matrix[cell(face, k, MATRIX)] * x[stencil[cell(face, k, STENCIL)]].xyz;
    }
    residual[face] = vec4f((right - product) / diagonal, 0.0);
}
