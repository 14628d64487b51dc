//! Fits positions and normals together to the scanned positions, under a semi-sparse prior whose weights follow the
//! surface's own roughness. `docs/method.md` gives the energy.

use std::mem::swap;

use super::*;
use crate::kernels::advance_vertices::Stride;
use crate::kernels::auto::NOISE_COLUMNS;
use crate::kernels::measure_curvature::Outliers;
use crate::kernels::pull_corners::Pull;
use crate::kernels::spread_curvature::Belief;
use crate::kernels::weigh_fit::Prior;

const OUTLIERS: Outliers = Outliers { crease: 25.9, stray: 6.8 };
const BELIEF: Belief = Belief { gain: 1.09, faint: 0.0, last: 0 };
const PULL: Pull = Pull { relax: 1, momentum: 0.788, anchor: 1.0, clearance: 0.0, unfolding: 1.6, well_shaped: 0.25 };
const STRIDE: Stride = Stride { strength: 1.0, letting_go: 0.0, step: 1.25, momentum: 0.55 };
/// The sweeps of the vertices between one set of weights and the next.
const ROUND: u32 = 3;
/// The last sweeps leave the normals alone and follow them more closely.
const CLOSING_SWEEPS: u32 = 2;
/// Beyond this the normals would only flatten detail, so any further sweeps are closing ones.
const LAST_JOINT_SWEEP: u32 = 32;
const CLOSING_ANCHOR: f32 = 0.306;

/// What sets one fit apart from another.
#[derive(Clone, Copy)]
pub(super) struct Style {
    prior: Prior,
    /// The roughness, in noise powers, that the first round assumes.
    first_roughness: f32,
    faint_curvature: f32,
    curvature_sweeps: u32,
    extra_normal_sweep: bool,
    clearance: f32,
    letting_go: f32,
    /// Sweeps that bring the vertices to the first normals before these may change.
    opening_sweeps: u32,
    /// All sweeps of the vertices.
    pub sweeps: u32,
}

/// Keeps detail, and rounds creases.
pub(super) const GENTLE: Style = Style {
    prior: Prior {
        stiffness: 1.0,
        yielding: 1.08,
        anchor: 0.783,
        anchoring: 0.184,
        own_share: 0.103,
        crease: 5.03,
        stiffness_by_colour: 0.0,
        anchor_by_colour: 0.0,
    },
    first_roughness: 0.3,
    faint_curvature: 0.206,
    curvature_sweeps: 1,
    extra_normal_sweep: false,
    clearance: 1.22,
    letting_go: 0.0,
    opening_sweeps: 0,
    sweeps: 11,
};

/// Makes smooth pieces that meet in creases. Coloured noise has long waves, so under it the scanned positions lose
/// their hold.
pub(super) const SHARP: Style = Style {
    prior: Prior {
        stiffness: 0.246,
        yielding: 0.54,
        anchor: 0.119,
        stiffness_by_colour: 1.3,
        anchor_by_colour: -6.0,
        ..GENTLE.prior
    },
    first_roughness: 0.137,
    faint_curvature: 0.0355,
    curvature_sweeps: 3,
    extra_normal_sweep: true,
    clearance: 0.537,
    letting_go: 0.892,
    opening_sweeps: 2,
    sweeps: 16,
};

/// The scan, and the noise that it is treated for.
pub(super) struct Scan<'a> {
    pub surface: &'a Surface,
    pub noise: Buffer<PerFace<f32, NOISE_COLUMNS>>,
    /// Scales the surveyed noise.
    pub strength: f32,
}

pub(super) struct Fit {
    pub positions: Buffer<PerVertex<Float4>>,
    pub normals: Buffer<PerFace<Float4>>,
    /// With the roughness, as `spread_curvature` leaves it.
    pub curvature: Buffer<PerFace<Float4, 2>>,
}

/// Starts from a copy of `start`, and from `normals`, which it overwrites.
pub(super) fn fit(
    s: &mut Schedule,
    scan: &Scan,
    style: Style,
    start: Buffer<PerVertex<Float4>>,
    mut normals: Buffer<PerFace<Float4>>,
) -> Fit {
    let Scan { surface, noise, strength } = *scan;
    let Surface { inputs: Inputs { corners, rows, links, .. }, across, measures, local, .. } = *surface;
    let (mut positions, mut earlier_positions, mut earlier_normals) = (s.buffer(), s.buffer(), s.buffer());
    let (bends, terms, mut curvature) = (s.buffer(), s.buffer(), s.buffer());
    s.copy_positions(start, positions);
    s.copy_positions(start, earlier_positions);
    s.start_fit(style.first_roughness, noise, normals, earlier_normals, bends);

    let joint = style.opening_sweeps..style.sweeps.saturating_sub(CLOSING_SWEEPS).min(LAST_JOINT_SWEEP);
    for sweep in 0..style.sweeps.max(1) {
        s.stage = Stage::Normals;
        if sweep == 0 || (sweep > joint.start && joint.contains(&sweep) && (sweep - joint.start) % ROUND == 0) {
            let (flow, mut spare) = (s.buffer(), s.buffer());
            curvature = s.buffer();
            s.measure_curvature(OUTLIERS, corners, across, positions, normals, noise, bends, curvature, flow);
            for left in (0..style.curvature_sweeps).rev() {
                let belief = Belief { faint: style.faint_curvature, last: u32::from(left == 0), ..BELIEF };
                s.spread_curvature(belief, across, noise, flow, curvature, spare);
                swap(&mut curvature, &mut spare);
            }
            s.weigh_fit(style.prior, measures, corners, across, positions, normals, noise, curvature, bends, terms);
        }
        let relax = joint.contains(&sweep);
        if relax && style.extra_normal_sweep {
            s.fit_normals(PULL.momentum, corners, across, positions, noise, terms, normals, earlier_normals);
            swap(&mut normals, &mut earlier_normals);
        }

        s.stage = Stage::Vertices;
        let anchor = if sweep < joint.end { 1.0 } else { CLOSING_ANCHOR };
        let pull = Pull { relax: relax.into(), anchor, clearance: style.clearance, ..PULL };
        let (stride, pulls) = (Stride { strength, letting_go: style.letting_go, ..STRIDE }, s.buffer());
        s.pull_corners(pull, corners, across, positions, noise, terms, normals, earlier_normals, pulls);
        swap(&mut normals, &mut earlier_normals);
        s.advance_vertices(
            stride,
            measures,
            rows,
            links,
            pulls,
            local,
            surface.positions,
            positions,
            earlier_positions,
        );
        swap(&mut positions, &mut earlier_positions);
    }
    Fit { positions, normals, curvature }
}
