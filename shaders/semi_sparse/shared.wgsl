// What the published method's shaders share. src/stages/semi_sparse/kernels/shared.rs is its twin.

// The twin documents the fields.
struct Rule { least: vec4f, per_noise: vec4f, widening: vec4f, lambda: f32, sigma_e: f32, sigma_l: f32 }

// The paper's λ, α, β, ρ₁, ρ₂, σ_e and σ_l.
struct Coefficients { lambda: f32, alpha: f32, beta: f32, rho1: f32, rho2: f32, sigma_e: f32, sigma_l: f32 }

// The scalars of ADMM and of conjugate gradients.
struct Solver { step_length: f32, momentum: f32, residual: f32, iterations: f32, converged: f32 }

// The system matrix has 9 entries off the diagonal in each row, then the diagonal.
const STENCIL = 9u;
const MATRIX = 10u;

// Columns of the ADMM state: z_P / ρ₁ on each side, z_Q / ρ₂ on each line, w_e on each side and w_l on each line.
const DUAL_P = 0u;
const DUAL_Q = 9u;
const WEIGHT_E = 18u;
const WEIGHT_L = 21u;
const DUALS = 24u;
