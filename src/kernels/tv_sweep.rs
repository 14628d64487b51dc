//! The twin of `shaders/tv_sweep.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// One sweep's place in a solve.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sweep {
    /// How far to go from the solution before last toward the Jacobi update.
    pub relaxation: f32,
    /// Whether to make the result unit normals.
    pub last: u32,
}

kernel!(
    /// A sweep of the N-subproblem by over-relaxed Jacobi. It needs no dot product, so tiles agree.
    fn tv_sweep<S: Simd>(
        at: At<S, Faces>,
        sweep: Constants<Sweep>,
        across: In<PerSide<u32>>,
        system: In<PerFace<f32, TV_SYSTEM>>,
        normals: In<PerFace<Float4>>,
        earlier: InOut<PerFace<Float4>>,
    ) {
        let own = normals.load(at);
        let mut sum = system.load_vec3(at, TV_RIGHT_SIDE);
        let weights = system.load_three(at, TV_WEIGHTS);
        for j in 0..3 {
            sum = normals.gather(face_of(across.load_column(at, j))).xyz.mul_add(weights[j], sum);
        }
        let sum = own.xyz.mul_add(TV_DAMPING * (weights[0] + weights[1] + weights[2]), sum);
        let before = earlier.load(at).xyz;
        let solution = (sum * system.load_column(at, TV_INVERSE) - before).mul_add(sweep.relaxation, before);
        earlier.store(at, vec4(if sweep.last != 0 { unit_vector(solution) } else { solution }, own.w));
    }
);
