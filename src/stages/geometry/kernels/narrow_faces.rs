//! The twin of `shaders/geometry/narrow_faces.wgsl`.

use super::*;

kernel!(
    with raise_block;
    /// Leaves out each face that has a corner left out, and puts its corners on the padding. Raises the others' blocks.
    fn narrow_faces<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        positions: In<PerVertex<Float4>>,
        kept_corners: Out<PerSide<u32>>,
        kept_normals: Out<PerFace<Float4>>,
        raised: InOut<Blocks<Faces>>,
    ) {
        let (normal, padding) = (normals.load(at), at.zero::<Uint<S>>() + (at.sizes.vertices - 1));
        let present = per_side!(|j| positions.gather(corners.load_column(at, j)).w);
        let kept = (present[0] * present[1] * present[2] * normal.w).gt(0.0);
        for j in 0..3 {
            kept_corners.store_column(at, j, kept.select(corners.load_column(at, j).wide(), padding));
        }
        kept_normals.store(at, kept.keep(normal));
        raised.raise(at, kept);
    }
);
