//! The twin of `shaders/restore_volume.wgsl`.

use super::common::*;

kernel!(
    /// Moves each vertex along its normal by the same share of its noise.
    fn restore_volume<S: Simd>(
        at: At<S, Vertices>,
        strength: Constants<f32>,
        measures: Uniform<Measures>,
        share: Uniform<f32>,
        local: In<PerVertex<f32, LOCAL>>,
        normals: In<PerVertex<Float4>>,
        positions: InOut<PerVertex<Float4>>,
    ) {
        let jitter = (local.load_column(at, VARIANCE) * noise_gain(&measures, *strength)).sqrt() / measures.colour;
        positions.store(at, positions.load(at) + vec4(*share * jitter * normals.load(at).xyz, at.zero()));
    }
);
