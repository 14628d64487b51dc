//! The twin of `shaders/geometry/diffuse_vertices.wgsl`.

use super::*;

kernel!(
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
        // A link that names the vertex itself adds nothing, once its own value is taken off for every link.
        let (mut sum, mut links): (Quads<S>, f32) = (at.zero(), 0.0);
        for link in rows.links(at) {
            sum += values.gather_quads(ring.load(link), 0);
            links += 1.0;
        }
        let own = values.load_quads(at, 0);
        let mean = own.mul_add(-links, sum).mul_add(shares.load(at), own);
        diffused.store_quads(at, 0, (mean - earlier.load_quads(at, 0)).mul_add(*momentum, mean));
    }
);
