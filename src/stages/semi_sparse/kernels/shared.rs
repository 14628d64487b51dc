//! What the published method's kernels share. `shaders/semi_sparse/shared.wgsl` mirrors it.

use bytemuck::{Pod, Zeroable};

use super::*;
pub(crate) use crate::stages::outcome::{Coefficients, Solver};

/// How the paper's coefficients follow from the noise's level σ and width ℓ.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Rule {
    /// α, β, ρ₁ and ρ₂ are each `max(least, per_noise σ) ℓ^widening`.
    pub least: [f32; 4],
    pub per_noise: [f32; 4],
    pub widening: [f32; 4],
    pub lambda: f32,
    pub sigma_e: f32,
    pub sigma_l: f32,
}

/// The system matrix has 9 entries off the diagonal in each row, then the diagonal.
pub(crate) const STENCIL: usize = 9;
pub(crate) const MATRIX: usize = 10;

/// Columns of the ADMM state: z_P / ρ₁ on each side, z_Q / ρ₂ on each line, w_e on each side and w_l on each line.
pub(crate) const DUAL_P: usize = 0;
pub(crate) const DUAL_Q: usize = 9;
pub(crate) const WEIGHT_E: usize = 18;
pub(crate) const WEIGHT_L: usize = 21;
pub(crate) const DUALS: usize = 24;

/// A row of the system matrix times `x`, whose value at the row's own face is `own`.
#[inline(always)]
pub(crate) fn apply_system<S: Simd>(
    at: At<S, Faces>,
    stencil: In<PerFace<u32, STENCIL>>,
    matrix: In<PerFace<f32, MATRIX>>,
    x: In<PerFace<Float4>>,
    own: Vec3<S>,
) -> Vec3<S> {
    let mut sum = matrix.load_column(at, STENCIL) * own;
    for k in 0..STENCIL {
        sum = x.gather(stencil.load_column(at, k)).xyz.mul_add(matrix.load_column(at, k), sum);
    }
    sum
}
