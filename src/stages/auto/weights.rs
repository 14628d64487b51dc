//! The trained weights. `training/export.py` writes them, and `training/model.py` has the same sizes.

use super::kernels::*;

/// How often each round filters the normals and fits the vertices to them.
pub(super) const PASSES: [usize; 4] = [1, 1, 2, 2];
pub(super) const VERTEX_SWEEPS: usize = 4;

#[repr(C)]
pub(super) struct Weights {
    pub start: start_state::Layers,
    pub rounds: [Round; PASSES.len()],
    pub passes: [Pass; PASSES[0] + PASSES[1] + PASSES[2] + PASSES[3]],
}

#[repr(C)]
pub(super) struct Round {
    pub bands: Layer<LEVELS, BANDS>,
    pub perceive: perceive::Layers,
    pub listen: listen::Layers,
    pub decide: Layer<STATE, OUTPUTS>,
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
