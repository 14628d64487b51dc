//! The twin of `shaders/auto/shrink_creases.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::*;

/// What scales α and 1 / σ_e² in one iteration. Both end at 1.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Continuation {
    pub threshold: f32,
    pub falloff: f32,
}

kernel!(
    with corner, place_plane, set_equation;
    /// The weights w_e, the P-subproblem and the multipliers z_P. Then, as `fit_normals`, a sweep of the N-subproblem.
    fn shrink_creases<S: Simd>(
        at: At<S, Faces>,
        continuation: Constants<Continuation>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        planes: In<PerFace<Float4>>,
        creases: InOut<PerFace<f32, CREASES>>,
        swept: InOut<PerFace<Float4>>,
        equations: Out<PerFace<f32, EQUATION>>,
        pushes: Seldom<Out<PerSide<Float4>>>,
    ) {
        let (own, weights) = (planes.load(at), creases.load_three(at, STIFFNESS));
        let threshold = continuation.threshold * creases.load_column(at, THRESHOLD);
        let falloff = continuation.falloff * creases.load_column(at, FALLOFF);
        let [mut bias, mut turns]: [Vec3<S>; 2] = [at.zero(); 2];
        for j in 0..3 {
            let turn = planes.gather(face_of(across.load_column(at, j))).xyz - own.xyz;
            turns = turn.mul_add(weights[j], turns);
            let x = turn + creases.load_vec3(at, DUAL + 3 * j);
            let w_e = (falloff * dot(turn, turn)).falling_exp();
            // Soft shrinkage leaves P = (1 - taken) x, and the rest is the multiplier.
            let taken = (w_e * threshold * dot(x, x).max(1e-20).inverse_sqrt()).min(1.0);
            creases.store_vec3(at, DUAL + 3 * j, taken * x);
            bias = x.mul_add(weights[j] * taken.mul_add(2.0, -1.0), bias);
            equations.store_column(at, STIFFNESS + j, weights[j]);
        }
        let facet = Facet::new(at, corners, positions);
        let target = facet.area_vector.mul_add(creases.load_column(at, TERM_SCALE), bias);
        equations.store_vec3(at, TARGET, target);
        equations.store_vec3(at, CENTROID, facet.centroid);
        let stiffness = weights[0] + weights[1] + weights[2];
        let normal = relax_normal(at, own.xyz.mul_add(stiffness, target + turns), stiffness, own.xyz, swept, 0.0);
        swept.store(at, facet.place(at, normal, creases.load_column(at, TERM_JITTER), own, pushes));
    }
);
