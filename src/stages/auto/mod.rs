//! The default method: a linear filter where the surface is smooth, and elsewhere the paper's energy with fidelity to
//! the scanned positions and weights that follow the noise and the detail. `docs/method.md` gives the reasons.

mod filter;
mod fit;
mod folds;
mod kernels;
mod spikes;
mod weights;

use filter::Filter;
use fit::Fit;
use kernels::Odds;
use weights::*;

use super::geometry::{Inputs, Ring, Surface};
use super::semi_sparse::kernels::Rule;
use super::semi_sparse::{self, Filtered, Outcome};
use super::survey::kernels::Request;
use crate::schedule::*;
use crate::{Options, Parameters};

/// Enough for a large tile under white noise.
const NARROW_HALO: usize = 7;

/// The power of the strength that scales the odds of sharpness, so that what it removes is not taken for lost detail.
const ODDS_BY_STRENGTH: f32 = 3.0;
/// The sweeps that bring the vertices to the normals of the published filter.
const OPENING_SWEEPS: Count = Count::Usual(8, 8);

pub(super) fn denoise(s: &mut Schedule, surface: &Surface, options: &Options, request: Request) -> Outcome {
    if asks_for_fit(options) {
        return fit(s, surface, options, request);
    }
    let Filter { filtered, selected } = filter::filter(s, surface, request.strength);
    let outcome = surface.within(s, selected, |s, features| fit(s, features, options, request));
    s.blend_positions(filtered, outcome.positions);
    if options.keep_normals {
        s.blend_normals(surface.inputs.corners, surface.normals, filtered, outcome.positions, outcome.filtered.normals);
    }
    outcome
}

/// These options set the fit, so giving one applies that everywhere.
fn asks_for_fit(options: &Options) -> bool {
    let weights = [options.lambda, options.alpha, options.rho1, options.sigma_e];
    let counts = [options.iterations, options.cg_steps, options.vertex_iterations];
    asks_for_published_filter(options)
        || options.noise.or(options.noise_width).is_some()
        || weights.iter().any(Option::is_some)
        || counts.iter().any(Option::is_some)
}

fn fit(s: &mut Schedule, surface: &Surface, options: &Options, request: Request) -> Outcome {
    let Surface { inputs: Inputs { corners, rows, links, .. }, across, measures, local: [bands, edge_means], .. } =
        *surface;
    let (noise, on_faces, vertex_noise, normals) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.face_noise(request, measures, corners, surface.positions, surface.normals, bands, edge_means, noise, on_faces);
    s.average_faces(rows, links, surface.normals, on_faces, vertex_noise);
    let ring = Ring::new(s, &surface.inputs, across);
    let positions = spikes::lower_spikes(s, surface, ring, vertex_noise);
    s.face_geometry(corners, positions, normals);
    let scan = Surface { positions, normals, ..*surface };

    s.stage = Stage::Normals;
    let mut fit = Fit::new(s, &scan, noise, vertex_noise);
    let creased = find_creases(s, &scan, &mut fit, options, request);
    fit.pass(s, &FIRST_PASS, true);
    // Where the surface is not sharp the fit starts again without the creases, and given weights would not act.
    let intercept = ODDS.intercept + ODDS_BY_STRENGTH * options.strength.max(1.0).ln();
    let given = options.alpha.or(options.beta).is_some();
    fit.choose_sharpness(s, ring, if given { Odds::CERTAIN } else { Odds { intercept, ..ODDS } });
    fit.pass(s, &SECOND_PASS, false);
    fit.follow_normals(s, options.vertex_iterations.map_or(usual(CLOSING_SWEEPS), Count::Given));
    folds::undo_folds(s, surface, ring, fit.positions, options.along.or(options.toward).is_none());

    let vertex_iterations = options.vertex_iterations.unwrap_or(CLOSING_SWEEPS[0]);
    let parameters = Parameters { vertex_iterations, ..creased.parameters };
    let filtered = Filtered { normals: fit.planes[0], parameters, ..creased };
    let share = 1.0 - (1.0 - options.strength).max(0.0).powi(2);
    let narrow_halo = if asks_for_published_filter(options) { semi_sparse::HALO } else { NARROW_HALO };
    Outcome { positions: fit.positions[1], filtered, share, narrow_halo, halo_grows: true }
}

/// The weights of the first-order term, for noise that is `strength` times the one that they are given.
fn rule(options: &Options, strength: f32) -> Rule {
    let alpha = options.alpha.map_or([0.0, strength * ALPHA, 0.5], |given| [given, 0.0, 0.0]);
    // A threshold far above the turns that it acts on would keep ADMM from settling.
    let rho1 =
        options.rho1.map_or([(RHO1 * options.strength.clamp(1.0, 4.0)).max(2.0 * alpha[0]), 2.0], |given| [given, 0.0]);
    Rule {
        least: [alpha[0], 0.0, rho1[0], 0.0],
        per_noise: [alpha[1], 0.0, 0.0, 0.0],
        widening: [alpha[2], 0.0, rho1[1], 0.0],
        lambda: options.lambda.unwrap_or(1.0),
        sigma_e: options.sigma_e.unwrap_or(1e-3),
        sigma_l: 1.0,
        sigma_e_per_root: if options.sigma_e.is_some() { 0.0 } else { SIGMA_E },
    }
}

/// These options belong to the published filter alone, so giving one brings that in.
fn asks_for_published_filter(options: &Options) -> bool {
    [options.beta, options.rho2, options.sigma_l, options.tolerance].iter().any(Option::is_some)
}

fn find_creases(s: &mut Schedule, scan: &Surface, fit: &mut Fit, options: &Options, request: Request) -> Filtered {
    if asks_for_published_filter(options) {
        let filtered = semi_sparse::filter_normals(s, scan, options);
        fit.adopt_normals(s, filtered.normals);
        fit.follow_normals(s, OPENING_SWEEPS);
        return filtered;
    }
    let parameters = Parameters {
        method: options.method,
        strength: options.strength,
        iterations: options.iterations.unwrap_or(ITERATIONS[0]),
        cg_steps: options.cg_steps.unwrap_or(NORMAL_SWEEPS),
        ..Parameters::default()
    };
    let (coefficients, solver) = (s.buffer(), s.buffer());
    s.choose_coefficients(rule(options, request.strength), scan.measures, coefficients);
    s.reset_solver(parameters.iterations, solver);
    fit.find_creases(
        s,
        rule(options, 1.0),
        options.iterations.map_or(usual(ITERATIONS), Count::Given),
        parameters.cg_steps,
    );
    Filtered { normals: fit.planes[0], coefficients, solver, parameters }
}
