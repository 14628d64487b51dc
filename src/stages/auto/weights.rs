//! The default method's fitted constants. All are free of units. `docs/method.md` has the formulas that they stand in.
//!
//! Of a pair of weights, the first holds where the surface is carved and the second where it is sharp. Of a pair of
//! counts, the first is for white noise and the second is added for each further unit of effort.

use super::kernels::Odds;
use super::kernels::advance_vertices::Advance;
use super::kernels::measure_curvature::Outliers;
use super::kernels::shrink_creases::Continuation;
use super::kernels::weigh_fit::Weighting;
use crate::schedule::Count;

/// Of ADMM, and the sweeps of the normals in each.
pub(super) const ITERATIONS: [u32; 2] = [13, 14];
pub(super) const NORMAL_SWEEPS: u32 = 2;
/// α over σ √ℓ.
pub(super) const ALPHA: f32 = 1.05;
/// ρ₁ over ℓ².
pub(super) const RHO1: f32 = 0.557;
/// σ_e over √(σ / ℓ).
pub(super) const SIGMA_E: f32 = 2.19;
/// μ ℓ² while the creases are found, and the vertices' friction then.
const CREASE_ANCHOR: f32 = 0.385;
const CREASE_FRICTION: f32 = 0.774;
/// How many times larger α, σ_e and μ are in the first iteration than in the last.
const EARLY: [f32; 3] = [1.31, 1.2, 1.36];

/// One set of weights for the second-order term, and the sweeps that lower the energy with them.
pub(super) struct Round {
    // These become the fields of `Weighting` and `Advance`, which say what each does.
    stiffness: [f32; 2],
    anchor: [f32; 2],
    exponent: f32,
    crease: f32,
    /// Scales [`FLOW_CREASE`].
    flow: f32,
    /// Of the normals.
    pub momentum: f32,
    friction: f32,
    /// The sweeps that average curvature, before the one that predicts from it.
    pub spreads: [u32; 2],
    /// The sweeps of the vertices.
    pub sweeps: [u32; 2],
    /// The further sweeps of the normals before each of those.
    pub relaxations: u32,
}

/// The pass that takes all the surface for sharp.
#[rustfmt::skip]
pub(super) const FIRST_PASS: [Round; 1] = [
    Round {
        stiffness: [0.0729, 0.0729], anchor: [0.0174, 0.0174], exponent: 0.883, crease: 7.0, flow: 4.0,
        momentum: 0.987, friction: 0.561, spreads: [1, 2], sweeps: [4, 4], relaxations: 2,
    },
];
/// The pass that follows the choice of sharpness. Its weights fall, which ties the normals ever closer to the faces.
#[rustfmt::skip]
pub(super) const SECOND_PASS: [Round; 3] = [
    Round {
        stiffness: [0.408, 0.0881], anchor: [0.169, 0.0337], exponent: 0.474, crease: 134.0, flow: 0.518,
        momentum: 0.571, friction: 0.895, spreads: [1, 3], sweeps: [3, 4], relaxations: 1,
    },
    Round {
        stiffness: [0.114, 0.0211], anchor: [0.0721, 0.00592], exponent: 0.567, crease: 33.9, flow: 0.179,
        momentum: 0.877, friction: 0.668, spreads: [2, 3], sweeps: [3, 4], relaxations: 1,
    },
    Round {
        stiffness: [0.0504, 0.0195], anchor: [0.0329, 0.0044], exponent: 0.646, crease: 7.16, flow: 14.9,
        momentum: 0.972, friction: 0.275, spreads: [3, 3], sweeps: [3, 4], relaxations: 1,
    },
];
/// The sweeps in which the vertices only follow the normals, and their friction.
pub(super) const CLOSING_SWEEPS: [u32; 2] = [2, 2];
const CLOSING_FRICTION: f32 = 0.387;

/// The roughness that a pass assumes at first, over the noise's slope.
pub(super) const FIRST_ROUGHNESS: f32 = 0.92;
/// The squared curvature, in noise powers, of which half is kept.
pub(super) const FAINT: [f32; 2] = [0.000103, 0.00332];

// These become the fields of `Outliers`, `Weighting` and `Advance`.
const FLOW_CREASE: [f32; 2] = [2.69, 1.1];
const FLOW_SIGMA_E: f32 = 0.356;
const STRAY: f32 = 0.653;
const WIDENING: [f32; 2] = [-4.28, 1.25];
const SHARP_EXPONENT: f32 = 0.883;
const STEP_STIFFNESS: f32 = 13.4;
const STEP_EXPONENT: f32 = -0.555;
const BULGE: f32 = 0.698;
const POSITION_OUTLIERS: f32 = 0.0343;
const OVERRELAXATION: f32 = 1.33;

pub(super) const ODDS: Odds = Odds {
    intercept: -30.4,
    curvature: -2.2,
    misfit: -1.67,
    roughness: -2.26,
    power: -1.98,
    width: 6.5,
    heaviness: 4.68,
};

pub(super) fn usual([count, growth]: [u32; 2]) -> Count {
    Count::Usual(count, growth)
}

/// `early` is from 1 in the first iteration to 0 in the last.
pub(super) fn continuation(early: f32) -> Continuation {
    Continuation { threshold: EARLY[0].powf(early), falloff: EARLY[1].powf(-2.0 * early) }
}

pub(super) fn crease_advance(early: f32) -> Advance {
    advance([CREASE_ANCHOR * EARLY[2].powf(early); 2], CREASE_FRICTION)
}

/// Its anchor holds nothing.
pub(super) fn closing_advance() -> Advance {
    advance([1e-13; 2], CLOSING_FRICTION)
}

fn advance(anchor: [f32; 2], friction: f32) -> Advance {
    Advance { anchor: anchor.map(f32::ln), friction, outliers: POSITION_OUTLIERS, overrelaxation: OVERRELAXATION }
}

impl Round {
    pub fn outliers(&self) -> Outliers {
        Outliers {
            crease: FLOW_CREASE.map(|crease| (self.flow * crease).ln()),
            stray: STRAY,
            falloff: 0.5 / (FLOW_SIGMA_E * FLOW_SIGMA_E),
        }
    }

    pub fn weighting(&self) -> Weighting {
        Weighting {
            stiffness: self.stiffness.map(f32::ln),
            widening: WIDENING,
            exponent: [self.exponent, SHARP_EXPONENT],
            steps: [STEP_STIFFNESS.ln(), STEP_EXPONENT],
            crease: self.crease,
            bulge: BULGE,
        }
    }

    pub fn advance(&self) -> Advance {
        advance(self.anchor, self.friction)
    }
}
