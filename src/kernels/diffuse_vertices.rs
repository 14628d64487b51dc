//! The twin of `shaders/diffuse_vertices.wgsl`.

use super::common::*;

/// The share of the way that a sweep goes. More would let the shortest waves ring.
pub(crate) const RATE: f32 = 0.75;

kernel!(
    /// Moves each vertex's four values toward the mean of its neighbours'.
    fn diffuse_vertices<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        values: In<PerVertex<Float4>>,
        diffused: Out<PerVertex<Float4>>,
    ) {
        let own = values.load(at);
        let (mut sum, mut count): (Vec4<S>, Float<S>) = (at.zero(), at.zero());
        for link in rows.links(at) {
            let other = ring.load(link);
            sum += values.gather(other) - own;
            count += (!other.eq(at.index())).keep(at.splat(1.0));
        }
        diffused.store(at, own + sum * (RATE / count.max(1.0)));
    }
);
