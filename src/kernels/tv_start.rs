//! The twin of `shaders/tv_start.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// The paper's α at a face is `base + per_noise * noise`, with the noise in the face's own scale.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Alpha {
    /// What the caller gave, if anything.
    pub base: f32,
    /// Otherwise, the slope.
    pub per_noise: f32,
}

kernel!(
    /// Sets up first-order ADMM in each face's own scale, and starts it from the faces' normals.
    fn tv_start<S: Simd>(
        at: At<S, Faces>,
        alpha: Constants<Alpha>,
        coefficients: Uniform<Coefficients>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        system: Out<PerFace<f32, TV_SYSTEM>>,
        duals: Out<PerFace<f32, TV_DUALS>>,
        normals: Out<PerFace<Float4>>,
        earlier: Out<PerFace<Float4>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let scale = noise.load_column(at, SCALE);
        let data = 0.5 * coefficients.lambda * scale * cross(p[1] - p[0], p[2] - p[0]);
        let mut total = at.splat(0.0);
        for j in 0..3 {
            let open = face_of(across.load_column(at, j)).eq(at.index());
            let weight = (!open).keep(coefficients.rho1 * length(p[previous(j)] - p[next(j)]) * scale.sqrt());
            total += weight;
            system.store_column(at, TV_WEIGHTS + j, weight);
            duals.store_vec3(at, 3 * j, at.zero());
        }
        system.store_vec3(at, TV_RIGHT_SIDE, data);
        duals.store_vec3(at, TV_DATA, data);
        system.store_column(at, TV_INVERSE, (length(data) + (1.0 + TV_DAMPING) * total).max(1e-12).recip());
        let local_alpha = alpha.base + alpha.per_noise * noise.load_column(at, POWER).sqrt();
        duals.store_column(at, TV_THRESHOLD, local_alpha / coefficients.rho1);
        normals.store(at, vec4(unit_vector(data), scale.gt(0.0).keep(at.splat(1.0))));
        earlier.store(at, at.zero());
    }
);
