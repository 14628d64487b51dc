//! The default method: a gentle fit, creases found in it by ADMM, a sharp fit from those, and a local choice between
//! the two fits. `docs/method.md` gives the reasons.

use std::mem::swap;

use super::fit::{Fit, GENTLE, SHARP, Scan, fit};
use super::program::Outcome;
use super::survey::Ring;
use super::*;
use crate::kernels::blend_fits::Choice;
use crate::kernels::choose_coefficients::Rule;
use crate::kernels::compare_fits::Odds;
use crate::kernels::tv_start::Alpha;
use crate::kernels::tv_sweep::Sweep;
use crate::{Options, Parameters};

const HALO: usize = 8;

const ALPHA_PER_NOISE: f32 = 0.62;
const RHO1: f32 = 1.29;
const SIGMA_E: f32 = 0.303;
const ITERATIONS: u32 = 12;
const SWEEPS: u32 = 3;
const RELAXATION: f32 = 1.42;

const ODDS: Odds = Odds { even: -28.3, sharp: -4.0, gentle: 3.2, colour: 12.0 };
const MISFIT: f32 = -4.74;
/// The sweeps that take the noise out of the sharp fit's residual, and that then pool the evidence.
const RESIDUAL_SWEEPS: u32 = 2;
const EVIDENCE_SWEEPS: u32 = 8;

pub(super) fn denoise(s: &mut Schedule, surface: &Surface, options: &Options) -> Outcome {
    let Surface { inputs: Inputs { corners, .. }, across, measures, local, .. } = *surface;
    s.stage = Stage::Normals;
    let ring = Ring::new(s, &surface.inputs, across);
    let despiked = without_spikes(s, surface, ring);
    // The fits take noise that they are not told of for shape, all at once. So a strength below 1 lowers their noise
    // only halfway, and shortens the displacement instead.
    let shortfall = (1.0 - options.strength).max(0.0);
    let scan = Scan { surface: &despiked, noise: s.buffer(), strength: options.strength + 0.5 * shortfall };
    let choice = Choice { strength: scan.strength, misfit: MISFIT, reach: 1.0 - shortfall * shortfall };
    s.face_noise(scan.strength, measures, corners, surface.normals, local, scan.noise);
    let (once, twice) = (s.buffer(), s.buffer());
    s.blur_normals(across, despiked.normals, once);
    s.blur_normals(across, once, twice);
    let gentle = fit(s, &scan, GENTLE, despiked.positions, twice);

    s.stage = Stage::Normals;
    // The short solver has no second order and no stopping rule, so asking for either brings in the published one.
    let published = [options.beta, options.rho2, options.sigma_l, options.tolerance].iter().any(Option::is_some);
    let creased = if published {
        semi_sparse::filter_normals(s, surface, options)
    } else {
        find_creases(s, &scan, &gentle, options)
    };
    let mut style = SHARP;
    style.sweeps = options.vertex_iterations.unwrap_or(style.sweeps);
    let sharp = fit(s, &scan, style, gentle.positions, creased.normals);

    let positions = choose(s, &scan, choice, ring, surface.positions, [&gentle, &sharp]);
    let mut normals = sharp.normals;
    if options.keep_normals {
        normals = s.buffer();
        s.blend_normals(corners, positions, gentle.normals, sharp.normals, normals);
    }
    let parameters = Parameters { vertex_iterations: style.sweeps, ..creased.parameters };
    Outcome { positions, filtered: Filtered { normals, parameters, ..creased }, halo: HALO }
}

/// The normals of the result are area vectors with a weight of 1.
fn without_spikes(s: &mut Schedule, surface: &Surface, ring: Ring) -> Surface {
    let Surface { inputs: Inputs { corners, rows, links, .. }, measures, local, .. } = *surface;
    let (upward, heights, positions, normals) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.vertex_normals(rows, links, surface.normals, upward);
    s.vertex_heights(rows, ring.neighbours, surface.positions, upward, heights);
    s.remove_spikes(measures, rows, ring.neighbours, local, upward, heights, surface.positions, positions);
    s.area_vectors(corners, positions, surface.normals, normals);
    Surface { positions, normals, ..*surface }
}

/// The paper's ADMM without its second-order term, on the gentle fit's normals and in each face's own scale.
fn find_creases(s: &mut Schedule, scan: &Scan, gentle: &Fit, options: &Options) -> Filtered {
    let Surface { inputs: Inputs { corners, .. }, across, measures, .. } = *scan.surface;
    let parameters = Parameters {
        method: options.method,
        strength: options.strength,
        iterations: options.iterations.unwrap_or(ITERATIONS),
        cg_steps: options.cg_steps.unwrap_or(SWEEPS),
        ..Parameters::default()
    };
    let alpha = match options.alpha {
        Some(base) => Alpha { base, per_noise: 0.0 },
        None => Alpha { base: 0.0, per_noise: ALPHA_PER_NOISE },
    };
    let rule = Rule {
        base: [alpha.base, 0.0, options.rho1.unwrap_or(RHO1), 0.0],
        per_noise: [scan.strength * alpha.per_noise, 0.0, 0.0, 0.0],
        lambda: options.lambda.unwrap_or(1.0),
        sigma_e: options.sigma_e.unwrap_or(SIGMA_E),
        sigma_l: 1.0,
    };
    let (coefficients, solver) = (s.buffer(), s.buffer());
    s.choose_coefficients(rule, measures, coefficients);
    s.reset_solver(parameters.iterations, solver);

    let (system, duals, mut normals, mut earlier) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.tv_start(alpha, coefficients, corners, across, gentle.positions, scan.noise, system, duals, normals, earlier);
    for iteration in 0..parameters.iterations {
        if iteration > 0 {
            s.tv_shrink(coefficients, across, normals, duals, system);
        }
        for sweep in 0..parameters.cg_steps {
            let relaxation = if sweep == 0 { 1.0 } else { RELAXATION };
            let last = u32::from(sweep + 1 == parameters.cg_steps);
            s.tv_sweep(Sweep { relaxation, last }, across, system, normals, earlier);
            swap(&mut normals, &mut earlier);
        }
    }
    Filtered { normals, coefficients, solver, parameters }
}

/// Mixes the fits' positions by the evidence around each vertex, and holds a closed mesh's volume.
fn choose(
    s: &mut Schedule,
    scan: &Scan,
    choice: Choice,
    ring: Ring,
    original: Buffer<PerVertex<Float4>>,
    [gentle, sharp]: [&Fit; 2],
) -> Buffer<PerVertex<Float4>> {
    let Surface { inputs: Inputs { corners, rows, links, .. }, across, positions, measures, local, .. } = *scan.surface;
    let (verdicts, evidence, normals, blended) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.compare_fits(ODDS, measures, scan.noise, gentle.curvature, sharp.curvature, verdicts);
    s.average_faces(rows, links, verdicts, evidence);
    s.fit_residual(positions, sharp.positions, evidence);

    let evidence = ring.diffuse(s, evidence, RESIDUAL_SWEEPS);
    s.vertex_normals(rows, links, gentle.normals, normals);
    s.weigh_misfit(scan.strength, measures, local, normals, evidence);
    let evidence = ring.diffuse(s, evidence, EVIDENCE_SWEEPS);

    s.blend_fits(choice, measures, local, evidence, original, gentle.positions, sharp.positions, blended);

    let (sums, share) = (s.buffer(), s.buffer());
    s.sum_volume(corners, across, scan.noise, original, blended, sums);
    s.check_volume(sums, share);
    s.restore_volume(scan.strength, measures, share, local, normals, blended);
    blended
}
