//! The twin of `shaders/weigh_misfit.wgsl`.

use super::common::*;

kernel!(
    /// Replaces the smoothed offset with its square along the normal, in noise variances.
    fn weigh_misfit<S: Simd>(
        at: At<S, Vertices>,
        strength: Constants<f32>,
        measures: Uniform<Measures>,
        local: In<PerVertex<f32, LOCAL>>,
        normals: In<PerVertex<Float4>>,
        evidence: InOut<PerVertex<Float4>>,
    ) {
        let Vec4 { xyz: offset, w: odds } = evidence.load(at);
        let height = dot(offset, normals.load(at).xyz);
        let variance = local.load_column(at, VARIANCE) * noise_gain(&measures, *strength);
        evidence.store(at, vec4(vec3((height * height / (variance + 1e-10)).min(4.0), at.zero(), at.zero()), odds));
    }
);
