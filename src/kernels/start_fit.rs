//! The twin of `shaders/start_fit.wgsl`.

use super::common::*;

kernel!(
    /// A fit's first state: no curvature, no momentum, and a roughness in proportion to the noise.
    fn start_fit<S: Simd>(
        at: At<S, Faces>,
        roughness: Constants<f32>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        normals: In<PerFace<Float4>>,
        earlier: Out<PerFace<Float4>>,
        bends: Out<PerFace<f32, BENDS>>,
    ) {
        earlier.store(at, normals.load(at));
        for column in 0..ROUGHNESS {
            bends.store_column(at, column, at.zero());
        }
        bends.store_column(at, ROUGHNESS, *roughness * noise.load_column(at, POWER));
    }
);
