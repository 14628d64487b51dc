//! The twin of `shaders/semi_sparse/measure_sides.wgsl`.

use super::*;

kernel!(
    with corner;
    /// len(e) of each side, then len(l) of the line from the barycentre to each corner.
    fn measure_sides<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        lengths: Out<PerFace<f32, 6>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let interior = per_side!(|j| !face_of(across.load_column(at, j)).eq(at.index()));
        for j in 0..3 {
            let edge = length(p[next(j)] - p[previous(j)]);
            let spoke = length((p[next(j)] - p[j]) + (p[previous(j)] - p[j])) / 3.0;
            lengths.store_column(at, j, interior[j].keep(edge));
            lengths.store_column(at, 3 + j, (interior[next(j)] & interior[previous(j)]).keep(spoke));
        }
    }
);
