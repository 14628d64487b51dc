//! What the default method's kernels share. `shaders/auto.wgsl` mirrors it.

use super::common::*;

/// Columns of what the survey finds around a vertex, in the caller's unit: the noise's variance at the finest scale,
/// and the squared edge length.
pub(super) const VARIANCE: usize = 0;
pub(super) const SQUARED_LENGTH: usize = 1;

/// Columns of a face's noise. Its power is its variance over the squared edge length nearby. The scale is one over
/// that squared length, or 0 if the face is left out. The jitter is how far the noise moves a vertex from the next.
pub(super) const POWER: usize = 0;
pub(super) const SCALE: usize = 1;
pub(super) const JITTER: usize = 2;
pub(crate) const NOISE_COLUMNS: usize = 3;
pub(super) const LEAST_POWER: f32 = 1e-8;
pub(super) const MOST_POWER: f32 = 4.0;

/// Columns of a fit's memory of its last round: the turn of the normal that curvature predicts across each side, then
/// the mean square of the turns that it does not.
pub(super) const ROUGHNESS: usize = 9;
pub(super) const BENDS: usize = 10;
/// The least roughness, in noise powers, which bounds the weights on a perfect plane.
pub(super) const SMOOTHEST: f32 = 5e-5;

/// Columns of a round's terms: the weight of each side, the part of the normal's equation that curvature explains,
/// the heights of two corners over the face's plane (all three add up to 0), and the weight of the scanned positions.
pub(super) const STIFFNESS: usize = 0;
pub(super) const BIAS: usize = 3;
pub(super) const HEIGHTS: usize = 6;
pub(super) const ANCHOR_WEIGHT: usize = 8;
pub(super) const TERMS: usize = 9;

/// Columns of the first-order N-subproblem: ρ₁ len(e) for each side, one over the diagonal, and the right-hand side.
pub(super) const TV_WEIGHTS: usize = 0;
pub(super) const TV_INVERSE: usize = 3;
pub(super) const TV_RIGHT_SIDE: usize = 4;
pub(super) const TV_SYSTEM: usize = 7;
/// Added to the diagonal in a Jacobi sweep, as a share of the sides' weights, so that it can be over-relaxed.
pub(super) const TV_DAMPING: f32 = 0.4;

/// Columns of first-order ADMM's state: z_P / ρ₁ on each side, λ s_τ N₀, and α / ρ₁.
pub(super) const TV_DATA: usize = 9;
pub(super) const TV_THRESHOLD: usize = 12;
pub(super) const TV_DUALS: usize = 13;

/// What turns a surveyed variance into the one to remove, in squared mean edge lengths.
#[inline(always)]
pub(super) fn noise_gain(measures: &Measures, strength: f32) -> f32 {
    let gain = strength * measures.colour * measures.trust / measures.unit;
    gain * gain
}

/// A face's own normal counts for this share of its sides' weights, which stills a chequered wave.
const NORMAL_DAMPING: f32 = 0.1;
/// The sides' weight that halves the momentum. A normal that follows only its own face would overshoot with it, and
/// the vertices would swing after.
const SLACK: f32 = 0.5;

/// A Jacobi step with momentum that draws a normal to its face's, given as `area_vector`, and to its neighbours'.
#[inline(always)]
#[allow(clippy::too_many_arguments, reason = "the bindings that two kernels share")]
pub(super) fn relax_normal<S: Simd>(
    at: At<S, Faces>,
    across: In<PerSide<u32>>,
    terms: In<PerFace<f32, TERMS>>,
    normals: In<PerFace<Float4>>,
    area_vector: Vec3<S>,
    own: Vec3<S>,
    earlier: Vec3<S>,
    momentum: f32,
) -> Vec3<S> {
    let (mut pulls, weights) = (area_vector - terms.load_vec3(at, BIAS), terms.load_three(at, STIFFNESS));
    for (j, weight) in weights.into_iter().enumerate() {
        pulls = normals.gather(face_of(across.load_column(at, j))).xyz.mul_add(weight, pulls);
    }
    let stiffness = weights[0] + weights[1] + weights[2];
    let relaxed = unit_vector(own.mul_add(stiffness.mul_add(NORMAL_DAMPING, 0.01), pulls));
    unit_vector((relaxed - earlier).mul_add(momentum * stiffness / (stiffness + SLACK), relaxed))
}
