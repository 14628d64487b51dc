//! The twin of `shaders/auto/measure_heights.wgsl`.

use super::*;

/// A face is folded, or nearly, if the cosine between its normal and the surface's is below this.
const UPRIGHT: f32 = 0.1;

kernel!(
    /// How far each vertex's neighbours stand above it, and whether one of its faces is folded.
    fn measure_heights<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        ring: In<PerLink<u32>>,
        face_normals: In<PerFace<Float4>>,
        positions: In<PerVertex<Float4>>,
        normals: InOut<PerVertex<Float4>>,
        heights: Out<PerVertex<f32>>,
        folds: Out<PerVertex<f32>>,
    ) {
        let (point, Vec4 { xyz: normal, w: level }) = (positions.load(at).xyz, normals.load(at));
        let (normal, one) = (unit_vector(normal), at.splat(1.0));
        let ([mut rise, mut squares, mut count], mut shortest, mut facing) = ([at.splat(0.0); 3], at.splat(1e30), one);
        for link in rows.links(at) {
            let (other, face) = (ring.load(link), face_normals.gather(face_of(links.load(link))));
            let (edge, linked) = (positions.gather(other).xyz - point, !other.eq(at.index()));
            rise += dot(edge, normal);
            squares += dot(edge, edge);
            count += linked.keep(one);
            shortest = linked.select(shortest.min(dot(edge, edge)), shortest);
            facing = face.w.gt(0.0).select(facing.min(dot(face.xyz, normal)), facing);
        }
        // As in `face_noise`, a long sliver among small faces has no more noise than they have.
        let shrunk = ((4.0 * shortest).max(1.0) * count / squares.max(1e-6)).min(1.0).sqrt();
        normals.store(at, vec4(normal, level.max(0.0) * shrunk));
        heights.store(at, rise / count.max(1.0));
        folds.store(at, saturate(1.0 - facing * UPRIGHT.recip()));
    }
);
