//! The twin of `shaders/vertex_heights.wgsl`.

use super::common::*;

kernel!(
    /// How far each vertex stands over the mean of its neighbours, along its normal.
    fn vertex_heights<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerVertex<Float4>>,
        heights: Out<PerVertex<f32>>,
    ) {
        let point = positions.load(at).xyz;
        let (mut sum, mut count): (Vec3<S>, Float<S>) = (at.zero(), at.zero());
        for link in rows.links(at) {
            let other = ring.load(link);
            sum += point - positions.gather(other).xyz;
            count += (!other.eq(at.index())).keep(at.splat(1.0));
        }
        heights.store(at, dot(sum, normals.load(at).xyz) / count.max(1.0));
    }
);
