//! The published method: ADMM on the face normals (the paper's Algorithm 1), then a vertex update. TV and HO are limits
//! of the same solver.

pub(crate) mod kernels;

use kernels::{Coefficients, Rule, Solver};

use super::geometry::{Inputs, Surface};
use super::outcome::{Admm, Outcome};
use crate::schedule::*;
use crate::{Method, Options, Parameters};

/// The rings of faces by which a tile must overlap its neighbours to leave no seam.
pub(super) const HALO: usize = 12;
/// ρ₁ over α and ρ₂ over β, where a method has no such term of its own.
const PENALTY_PER_ALPHA: f32 = 3.7;
const PENALTY_PER_BETA: f32 = 0.07;

pub(super) fn denoise(s: &mut Schedule, surface: &Surface, options: &Options) -> Outcome {
    let parameters = Parameters {
        method: options.method,
        strength: options.strength,
        iterations: options.iterations.unwrap_or(30),
        cg_steps: options.cg_steps.unwrap_or(4),
        tolerance: options.tolerance.unwrap_or(1e-9),
        vertex_iterations: options.vertex_iterations.unwrap_or(35),
        ..Parameters::default()
    };
    s.phase = Phase::Normals;
    let (coefficients, solver) = (s.buffer(), s.buffer());
    s.choose_coefficients(rule(options), surface.measures, coefficients);
    let normals = filter_normals(s, surface, &parameters, coefficients, solver);
    s.phase = Phase::Vertices;
    let positions = update_vertices(s, surface, normals, parameters.vertex_iterations);
    let normals = options.keep_normals.then_some(normals);
    Outcome { positions, normals, share: 1.0, parameters, admm: Some(Admm { coefficients, solver }) }
}

/// The weights and penalties grow in proportion to the noise, unless the caller gives them.
fn rule(options: &Options) -> Rule {
    let ([alpha, beta, rho1, rho2], sigma_e, sigma_l) = match options.method {
        Method::Tv => ([1.6, 0.0, 5.0, 0.0], 0.8, 0.75),
        Method::Ho => ([0.0, 1.6, 0.0, 3.0], 1.0, 0.75),
        Method::Auto | Method::SemiSparse => ([0.95, 1.2, 3.5, 0.08], 0.97, 0.75),
    };
    let given = [options.alpha, options.beta, options.rho1, options.rho2];
    let slopes = [alpha, beta, rho1, rho2];
    // A given weight acts only through its penalty, which must then keep up with it however faint the noise is.
    let mut least = [0.0; 4];
    for (weight, usual) in [PENALTY_PER_ALPHA, PENALTY_PER_BETA].into_iter().enumerate() {
        let ratio = if slopes[weight] > 0.0 { slopes[weight + 2] / slopes[weight] } else { usual };
        least[weight + 2] = ratio * given[weight].unwrap_or(0.0);
    }
    let widening = if options.noise_width.is_some() { [0.5, 0.5, 1.0, 1.0] } else { [0.0; 4] };
    Rule {
        least: std::array::from_fn(|i| given[i].unwrap_or(least[i])),
        widening: std::array::from_fn(|i| if given[i].is_some() { 0.0 } else { widening[i] }),
        per_noise: std::array::from_fn(|i| if given[i].is_some() { 0.0 } else { options.strength * slopes[i] }),
        lambda: options.lambda.unwrap_or(1.0),
        sigma_e: options.sigma_e.unwrap_or(sigma_e),
        sigma_l: options.sigma_l.unwrap_or(sigma_l),
    }
}

/// Each filtered normal comes with its face's area.
fn filter_normals(
    s: &mut Schedule,
    surface: &Surface,
    parameters: &Parameters,
    coefficients: Buffer<Record<Coefficients>>,
    solver: Buffer<Record<Solver>>,
) -> Buffer<PerFace<Float4>> {
    let Surface { inputs: Inputs { corners, .. }, across, positions, normals: noisy, .. } = *surface;
    let (lengths, stencil, matrix) = (s.buffer(), s.buffer(), s.buffer());
    s.measure_sides(corners, across, positions, lengths);
    s.assemble_system(coefficients, across, noisy, lengths, stencil, matrix);

    let (x, normals, duals, flux, search) = (s.buffer(), s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.reset_solver(solver);
    s.admm_start(noisy, x, normals, duals, flux, search);

    let (residual, image, sums) = (s.buffer(), s.buffer(), s.buffer());
    let soft = u32::from(parameters.method == Method::Ho);
    for _ in 0..parameters.iterations {
        s.cg_residual(coefficients, solver, across, stencil, matrix, noisy, flux, x, residual);
        for step in 0..parameters.cg_steps {
            s.cg_apply(solver, stencil, matrix, residual, image, sums);
            s.cg_scalars(u32::from(step == 0), sums, solver);
            s.cg_step(solver, image, search, x, residual);
        }
        s.admm_shrink(soft, coefficients, solver, across, lengths, x, normals, duals, flux, sums);
        s.admm_check(parameters.tolerance, sums, solver);
    }
    normals
}

/// Fits the vertices to `normals` by Jacobi sweeps, and returns their positions.
fn update_vertices(
    s: &mut Schedule,
    surface: &Surface,
    normals: Buffer<PerFace<Float4>>,
    sweeps: u32,
) -> Buffer<PerVertex<Float4>> {
    let Inputs { corners, rows, links, guide, .. } = surface.inputs;
    let (positions, pulls) = (s.buffer(), s.buffer());
    s.copy_positions(surface.positions, positions);
    for _ in 0..sweeps {
        s.project_faces(corners, normals, positions, pulls);
        s.move_vertices(guide, surface.measures, rows, links, pulls, surface.positions, positions);
    }
    positions
}
