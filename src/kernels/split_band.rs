//! The twin of `shaders/split_band.wgsl`.

use super::common::*;

kernel!(
    /// One level of the noise pyramid: the height that smoothing took off, and the power of the level before.
    fn split_band<S: Simd>(
        at: At<S, Vertices>,
        gain: Constants<f32>,
        normals: In<PerVertex<Float4>>,
        before: In<PerVertex<Float4>>,
        after: InOut<PerVertex<Float4>>,
        powers: InOut<PerVertex<Float4>>,
    ) {
        let smoothed = after.load(at);
        let removed = before.load(at) - smoothed;
        let older = powers.load(at).xyz;
        powers.store(at, vec4(vec3(*gain * removed.w * removed.w, older.x, older.y), older.z));
        after.store(at, vec4(smoothed.xyz, dot(removed.xyz, normals.load(at).xyz)));
    }
);
