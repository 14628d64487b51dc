//! The twin of `shaders/fit_residual.wgsl`.

use super::common::*;

kernel!(
    /// How far the scan stands off a fit, beside the odds of that fit.
    fn fit_residual<S: Simd>(
        at: At<S, Vertices>,
        original: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        evidence: InOut<PerVertex<Float4>>,
    ) {
        evidence.store(at, vec4(original.load(at).xyz - positions.load(at).xyz, evidence.load(at).xyz.x));
    }
);
