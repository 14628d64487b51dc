//! The twin of `shaders/auto/start_sides.wgsl`.

use super::*;

kernel!(
    with corner;
    /// What each face's sides are like in the scan.
    fn start_sides<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        positions: In<PerVertex<Float4>>,
        sides: Out<SideFeatures>,
    ) {
        let (own, p) = (normals.load(at), per_side!(|j| positions.gather(corners.load_column(at, j))));
        let size = (p[0].w + p[1].w + p[2].w) / 3.0;
        let inverse_area = own.w.gt(0.0).keep((size * size).recip());
        for j in 0..3 {
            let turn = square(normals.gather(face_of(across.load_column(at, j))).xyz - own.xyz);
            let length = square(p[next(j)].xyz - p[previous(j)].xyz) * inverse_area;
            sides.store_column(at, SCANNED_TURNS + j, level(turn, 1e-5));
            sides.store_column(at, LENGTHS + j, level((0.01 * length).min(HUGE), 1e-5));
        }
        sides.store_column(at, INVERSE_AREA, inverse_area);
    }
);
