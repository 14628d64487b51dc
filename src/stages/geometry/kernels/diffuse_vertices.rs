//! The twin of `shaders/geometry/diffuse_vertices.wgsl`.

use super::*;

kernel!(
    with ring_mean;
    /// A sweep of accelerated diffusion of four values on each vertex.
    fn diffuse_vertices<S: Simd>(
        at: At<S, Vertices>,
        momentum: Constants<f32>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        shares: In<PerVertex<f32>>,
        earlier: In<PerVertex<Float4>>,
        values: In<PerVertex<Float4>>,
        diffused: Out<PerVertex<Float4>>,
    ) {
        let mean = ring_mean(at, rows, ring, shares, values, 0);
        diffused.store_quads(at, 0, (mean - earlier.load_quads(at, 0)).mul_add(*momentum, mean));
    }
);
