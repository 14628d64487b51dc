//! The twin of `shaders/auto/blend_positions.wgsl`.

use super::*;

kernel!(
    /// Takes each vertex from the filter's position to the fit's, by the fit's share.
    fn blend_positions<S: Simd>(
        at: At<S, Vertices>,
        filtered: In<PerVertex<Float4>>,
        positions: InOut<PerVertex<Float4>>,
    ) {
        let (Vec4 { xyz: start, w: share }, fitted) = (filtered.load(at), positions.load(at).xyz);
        let blended = share.gt(0.0).select((start - fitted).mul_add(1.0 - share, fitted), start);
        positions.store(at, vec4(blended, at.splat(1.0)));
    }
);
