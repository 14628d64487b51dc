//! The twin of `shaders/auto/integrate_heights.wgsl`.

use super::*;

const FED: Float4 = [1.0, 0.0, 1.0, 1.0];

kernel!(
    with ring_mean;
    /// A sweep of accelerated diffusion that is fed with the heights. It approaches the moves that would flatten them,
    /// short waves first. The offset from the scan is a move already, and is only diffused.
    fn integrate_heights<S: Simd>(
        at: At<S, Vertices>,
        momentum: Constants<f32>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        shares: In<PerVertex<f32>>,
        heights: In<PerVertex<Float4>>,
        earlier: In<PerVertex<Float4>>,
        values: In<PerVertex<Float4>>,
        integrated: Out<PerVertex<Float4>>,
    ) {
        let mean = heights.load_quads(at, 0).mul_add(at.quads(FED), ring_mean(at, rows, ring, shares, values, 0));
        integrated.store_quads(at, 0, (mean - earlier.load_quads(at, 0)).mul_add(*momentum, mean));
    }
);
