//! The twin of `shaders/auto/filter_normals.wgsl`.

use super::*;

kernel!(
    /// A sweep of accelerated diffusion of the faces' weighted normals.
    fn filter_normals<S: Simd>(
        at: At<S, Faces>,
        momentum: Constants<f32>,
        across: In<PerSide<u32>>,
        weights: In<PerSide<f32>>,
        earlier: In<PerFace<Float4>>,
        vectors: In<PerFace<Float4>>,
        filtered: Out<PerFace<Float4>>,
    ) {
        let own = vectors.load_quads(at, 0);
        let mut mean = own;
        for j in 0..3 {
            mean = (vectors.gather_quads(face_of(across.load_column(at, j)), 0) - own)
                .mul_add(weights.load_column(at, j), mean);
        }
        filtered.store_quads(at, 0, (mean - earlier.load_quads(at, 0)).mul_add(*momentum, mean));
    }
);
