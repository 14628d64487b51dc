//! One more pass, for a caller who wants more removed than the network takes for noise. Its weights are fixed: it
//! smooths the normals across every side but a crease.

use super::DAMPING;
use super::kernels::{Layer, Pace, SIDE, SIDE_FEATURES, weigh_sides};
use super::pass::Plan;
use crate::Options;
use crate::stages::common::{CREST, Measures};
use crate::stages::survey::kernels::WIDEST;

/// The width of the bumps that a strength of 2 removes, in edges. Its square grows with the strength.
const WIDTH_AT_TWO: f32 = 4.0;
/// The sweeps that leave a tenth of a bump, for each edge of its width: of the normals, and of the vertices.
const SWEEPS_PER_EDGE: [f32; 2] = [2.3, 1.4];
/// The longest step at which the vertices' sweeps still damp every wave.
const STEP: f32 = 1.8;

/// Takes the normals after the last sweep.
static BLEND: Layer<4, 4> = Layer::constant([0.0, 0.5, 0.5, 0.0]);
/// A side's weight is halved where the faces turn by 16°, and falls with the twelfth power of the turn.
static SIDES: weigh_sides::Layers = {
    let mut on_features = [0.0; SIDE_FEATURES];
    on_features[weigh_sides::TURN] = -12.0;
    weigh_sides::Layers { hidden: Layer::constant([0.0; SIDE]), on_hidden: [0.0; SIDE], on_features, bias: [6.2; 4] }
};

/// Widths count in edges, from crest to crest.
#[derive(Clone, Copy)]
pub(crate) struct Widening {
    /// What the sweeps provide for. A given width is in the caller's unit, so only the kernels know it in edges.
    widest: f32,
    pace: Pace,
}

impl Widening {
    pub fn of(options: &Options) -> Option<Self> {
        let by_strength = (WIDTH_AT_TWO * (options.strength - 1.0).max(0.0).sqrt()).min(CREST * WIDEST);
        let (widest, by_width) =
            if options.noise_width.is_some() { (CREST * WIDEST, CREST) } else { (by_strength, 0.0) };
        // Sweeps are whole, and the pace makes up the difference.
        let widest = (widest / 4.0).ceil() * 4.0;
        let pace = Pace { least: (by_strength / widest).powi(2), by_width: (by_width / widest).powi(2) };
        (widest > 0.0).then_some(Self { widest, pace })
    }

    /// The width that is removed.
    pub fn width(self, measures: &Measures) -> f32 {
        self.widest * self.pace.at(measures).sqrt()
    }

    pub(super) fn plan(self) -> Plan {
        let [normals, vertices] = SWEEPS_PER_EDGE.map(|sweeps| (sweeps * self.widest) as usize);
        let momenta = (0..vertices).map(|k| k as f32 / (k as f32 + DAMPING));
        let sweeps = momenta.map(|momentum| [STEP * (1.0 + momentum), momentum]).collect();
        Plan { blend: &BLEND, sides: &SIDES, taps: [normals; 2], sweeps, pace: self.pace }
    }
}
