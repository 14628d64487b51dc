//! The twin of `shaders/tv_shrink.wgsl`.

use super::common::*;

kernel!(
    /// The weights w_e, the P-subproblem and the multipliers z_P, then the next right-hand side.
    fn tv_shrink<S: Simd>(
        at: At<S, Faces>,
        coefficients: Uniform<Coefficients>,
        across: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        duals: InOut<PerFace<f32, TV_DUALS>>,
        system: InOut<PerFace<f32, TV_SYSTEM>>,
    ) {
        let own = normals.load(at).xyz;
        let (mut right_side, threshold) = (duals.load_vec3(at, TV_DATA), duals.load_column(at, TV_THRESHOLD));
        for j in 0..3 {
            let turn = normals.gather(face_of(across.load_column(at, j))).xyz - own;
            let x = turn + duals.load_vec3(at, 3 * j);
            let w_e = (dot(turn, turn) * (-0.5 / (coefficients.sigma_e * coefficients.sigma_e))).exp();
            // Soft shrinkage leaves P = (1 - taken) x, and the rest is the multiplier.
            let taken = (w_e * threshold / dot(x, x).max(1e-20).sqrt()).min(1.0);
            duals.store_vec3(at, 3 * j, taken * x);
            right_side = x.mul_add(system.load_column(at, TV_WEIGHTS + j) * taken.mul_add(2.0, -1.0), right_side);
        }
        system.store_vec3(at, TV_RIGHT_SIDE, right_side);
    }
);
