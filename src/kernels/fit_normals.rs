//! The twin of `shaders/fit_normals.wgsl`.

use super::common::*;

/// A face's own normal counts for this share of its sides' weights, which stills a chequered wave.
const DAMPING: f32 = 0.1;
const MOMENTUM: f32 = 0.5;

kernel!(
    /// A Jacobi sweep with momentum that draws each normal to its face's and to its neighbours'.
    fn fit_normals<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        terms: In<PerFace<f32, TERMS>>,
        normals: In<PerFace<Float4>>,
        earlier: InOut<PerFace<Float4>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let mut sum = cross(p[1] - p[0], p[2] - p[0]) * noise.load_column(at, SCALE) - terms.load_vec3(at, BIAS);
        let mut own_weight = at.splat(0.01);
        for j in 0..3 {
            let weight = terms.load_column(at, STIFFNESS + j);
            sum = normals.gather(face_of(across.load_column(at, j))).xyz.mul_add(weight, sum);
            own_weight = weight.mul_add(DAMPING, own_weight);
        }
        let own = normals.load(at);
        let relaxed = unit_vector(own.xyz.mul_add(own_weight, sum));
        earlier.store(at, vec4(unit_vector((relaxed - earlier.load(at).xyz).mul_add(MOMENTUM, relaxed)), own.w));
    }
);
