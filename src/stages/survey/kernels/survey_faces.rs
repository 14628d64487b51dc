//! The twin of `shaders/survey/survey_faces.wgsl`.

use super::*;

kernel!(
    with corner;
    /// Sums the centroids and the mean edge lengths of the tile's own faces, and counts those that are valid and those
    /// that are left out. Gives every face its normal and area.
    fn survey_faces<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: Out<PerFace<Float4>>,
        sums: Out<Sums<8>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)));
        let shape = measure_triangle(p);
        normals.store(at, vec4(shape.normal, shape.area));
        let owned = at.index().lt(at.sizes.owned_faces);
        let counted = shape.valid & owned;
        let sum = counted.keep(vec4((p[0].xyz + p[1].xyz + p[2].xyz) / 3.0, shape.perimeter / 3.0));
        sums.add(at, 0, sum.xyz.x);
        sums.add(at, 1, sum.xyz.y);
        sums.add(at, 2, sum.xyz.z);
        sums.add(at, 3, sum.w);
        sums.add(at, 4, counted.keep(at.splat(1.0)));
        sums.add(at, 5, (owned & !shape.valid).keep(at.splat(1.0)));
    }
);
