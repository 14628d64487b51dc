//! The trained weights. `training/export.py` writes them, and `training/model.py` has the same sizes.

use super::kernels::*;

/// How often each round filters the normals and fits the vertices to them.
pub(super) const PASSES: [usize; ROUNDS] = [1, 1, 2, 2];
/// How often it takes its measures into the state, and how often its vertices talk.
pub(super) const PERCEIVING: [usize; ROUNDS] = [1, 0, 0, 1];
pub(super) const LISTENING: [usize; ROUNDS] = [1, 0, 1, 1];
pub(super) const VERTEX_SWEEPS: usize = 4;
const ROUNDS: usize = 4;

#[repr(C)]
pub(super) struct Weights {
    pub start: start_state::Layers,
    pub rounds: [Round; ROUNDS],
    pub perceptions: [perceive::Layers; total(&PERCEIVING)],
    pub contexts: [Context; total(&LISTENING)],
    pub passes: [Pass; total(&PASSES)],
}

const fn total(counts: &[usize]) -> usize {
    if let [first, rest @ ..] = counts { *first + total(rest) } else { 0 }
}

/// Those of some `layers` that one round has, given how many each has.
pub(super) fn of_round<T>(layers: &'static [T], counts: [usize; ROUNDS], round: usize) -> &'static [T] {
    &layers[total(&counts[..round])..][..counts[round]]
}

#[repr(C)]
pub(super) struct Round {
    pub bands: Layer<LEVELS, BANDS>,
    pub decide: Layer<STATE, OUTPUTS>,
}

/// What the vertices tell each other.
#[repr(C)]
pub(super) struct Context {
    pub tell: Layer<STATE, 12>,
    pub listen: listen::Layers,
}

#[repr(C)]
pub(super) struct Pass {
    pub blend: Layer<4, 4>,
    pub sides: weigh_sides::Layers,
    /// The length of each sweep's step, and its momentum.
    pub sweeps: [[f32; 2]; VERTEX_SWEEPS],
}

// SAFETY: the weights are nothing but floats, for which any bits will do. The compiler checks the size.
pub(super) static WEIGHTS: Weights = unsafe { std::mem::transmute(*include_bytes!("../../../assets/weights.bin")) };
