//! The twin of `shaders/area_vectors.wgsl`.

use super::common::*;

kernel!(
    /// Twice each face's area vector at some positions, and 1 if the face counts.
    fn area_vectors<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        vectors: Out<PerFace<Float4>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        vectors.store(at, normals.load(at).w.gt(0.0).keep(vec4(cross(p[1] - p[0], p[2] - p[0]), at.splat(1.0))));
    }
);
