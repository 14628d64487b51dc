//! The default method: the paper's two steps, with weights that a small network sets. `docs/method.md` describes it, and
//! `training/model.py` is the same in PyTorch.

mod folds;
mod kernels;
mod pass;
mod round;
mod weights;
mod widening;

use kernels::{ForFaces, ForSides, Rim, SideFeatures, State};
use weights::{PASSES, VERTEX_SWEEPS, WEIGHTS, of_round};
pub(super) use widening::Widening;

use super::geometry::{Inputs, Ring, Surface};
use super::outcome::Outcome;
use crate::schedule::*;
use crate::{Options, Parameters};

/// The rings of faces that are enough around a large tile.
pub(super) const NARROW_HALO: usize = 9;
/// The momentum of sweep `k` of any diffusion is `k / (k + DAMPING)`.
const DAMPING: f32 = 6.0;
/// The sweeps that even out the faces' sizes, and the votes on the gate.
const SIZE_SWEEPS: usize = 4;
const GATE_SWEEPS: usize = 10;

type Vectors<D> = Buffer<Field<D, Float4, 1>>;

/// What is worked out once.
#[derive(Clone, Copy)]
struct Scan {
    surface: Surface,
    ring: Ring,
    rim: Buffer<Rim>,
    /// The position, and about the length of an edge near it.
    points: Vectors<Vertices>,
    sides: Buffer<SideFeatures>,
    /// Whether the caller gave the noise's level.
    told: u32,
}

/// What each round improves.
#[derive(Clone, Copy)]
struct Estimate {
    /// The position, and the share of its faces' pull that a sweep moves it by.
    points: Vectors<Vertices>,
    /// The last filtered normals.
    normals: Vectors<Faces>,
}

/// What a round's vertices tell the passes after it.
#[derive(Clone, Copy)]
struct Controls {
    sides: Buffer<ForSides>,
    faces: Buffer<ForFaces>,
}

pub(super) fn denoise(s: &mut Schedule, surface: &Surface, options: &Options) -> Outcome {
    let (scan, state) = start(s, surface, options);
    let mut estimate = Estimate { points: scan.points, normals: surface.normals };
    let mut last = None;
    for round in 0..PASSES.len() {
        let decided = round::remove_bands(s, &scan, &mut estimate, state, round);
        for weights in of_round(&WEIGHTS.passes, PASSES, round) {
            estimate = pass::two_steps(s, &scan, estimate, decided.controls, pass::Plan::trained(weights));
        }
        last = Some(decided);
    }

    let decided = last.expect("there are rounds");
    let (Inputs { corners, rows, links, .. }, normals) = (surface.inputs, s.buffer());
    s.face_geometry(corners, estimate.points, normals);
    s.find_fins(rows, links, scan.ring.neighbours, surface.normals, normals, decided.votes);
    let votes = scan.ring.diffuse(s, decided.votes, GATE_SWEEPS);
    s.apply_gate(scan.told, surface.measures, rows, scan.rim, scan.points, votes, decided.fans, estimate.points);
    if let Some(widening) = Widening::of(options) {
        estimate = pass::two_steps(s, &scan, estimate, decided.controls, widening.plan());
    }
    let positions = folds::undo_folds(s, &scan, estimate.points);

    // The gate acts on the vertices, so the normals that are kept are those of the finished faces.
    let normals = options.keep_normals.then(|| s.buffer());
    normals.inspect(|&normals| s.face_geometry(corners, positions, normals));
    let parameters = Parameters {
        method: options.method,
        strength: options.strength,
        iterations: WEIGHTS.passes.len() as u32,
        vertex_iterations: (WEIGHTS.passes.len() * VERTEX_SWEEPS) as u32,
        ..Parameters::default()
    };
    let share = 1.0 - (1.0 - options.strength).max(0.0).powi(2);
    Outcome { positions, normals, share, parameters, admm: None }
}

fn start(s: &mut Schedule, surface: &Surface, options: &Options) -> (Scan, Buffer<State>) {
    let Surface { inputs: Inputs { corners, rows, links, .. }, across, positions, normals, .. } = *surface;
    let ring = Ring::new(s, &surface.inputs, across, DAMPING);
    let (rim, sizes, state, sides) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.link_rims(rows, links, corners, ring.neighbours, normals, rim, sizes);
    let points = ring.diffuse(s, sizes, SIZE_SWEEPS);
    s.start_state(&WEIGHTS.start, rows, links, across, rim, normals, positions, points, state);
    s.start_sides(corners, across, normals, points, sides);
    (Scan { surface: *surface, ring, rim, points, sides, told: options.noise.is_some().into() }, state)
}
