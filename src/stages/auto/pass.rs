//! The paper's two steps: a weighted filter of the faces' normals, and a vertex update.

use super::kernels::fit_vertices::Sweep;
use super::kernels::{Layer, Pace, weigh_sides};
use super::weights::Pass;
use super::{Controls, Estimate, Scan};
use crate::schedule::*;
use crate::stages::geometry::{Inputs, Surface};

const FILTER_TAPS: [usize; 2] = [2, 6];

pub(super) struct Plan {
    pub blend: &'static Layer<4, 4>,
    pub sides: &'static weigh_sides::Layers,
    /// The sweeps after which the normals are read.
    pub taps: [usize; 2],
    /// The length of each step of the vertices, and its momentum.
    pub sweeps: Vec<[f32; 2]>,
    pub pace: Pace,
}

impl Plan {
    pub fn trained(Pass { blend, sides, sweeps }: &'static Pass) -> Self {
        Self { blend, sides, taps: FILTER_TAPS, sweeps: sweeps.to_vec(), pace: Pace { least: 1.0, by_width: 0.0 } }
    }
}

pub(super) fn two_steps(s: &mut Schedule, scan: &Scan, estimate: Estimate, controls: Controls, plan: Plan) -> Estimate {
    let Surface { inputs: Inputs { corners, rows, links, guide, .. }, across, measures, .. } = scan.surface;
    s.phase = Phase::Normals;
    let (vectors, blends, weights, normals) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.weigh_faces(plan.blend, corners, scan.sides, controls.faces, estimate.points, vectors, blends);
    s.weigh_sides(
        plan.sides,
        plan.pace,
        measures,
        corners,
        across,
        scan.sides,
        controls.sides,
        estimate.normals,
        vectors,
        weights,
    );
    let mut levels = vec![vectors];
    for k in 0..plan.taps[1] {
        let next = s.buffer();
        s.filter_normals(scan.ring.momentum(k), across, weights, levels[k.saturating_sub(1)], levels[k], next);
        levels.push(next);
    }
    s.blend_normals(blends, vectors, levels[plan.taps[0]], levels[plan.taps[1]], normals);

    s.phase = Phase::Vertices;
    let [mut earlier, mut points] = [estimate.points; 2];
    for [length, momentum] in plan.sweeps {
        let (sweep, next) = (Sweep { length, momentum, pace: plan.pace }, s.buffer());
        s.fit_vertices(sweep, guide, measures, rows, links, scan.rim, normals, earlier, points, next);
        (earlier, points) = (points, next);
    }
    Estimate { points, normals }
}
