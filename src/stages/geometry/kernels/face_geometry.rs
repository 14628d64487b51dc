//! The twin of `shaders/geometry/face_geometry.wgsl`.

use super::*;

kernel!(
    with corner;
    /// Each face's unit normal and area s_τ, or zeros if it is left out.
    fn face_geometry<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: Out<PerFace<Float4>>,
    ) {
        let shape = measure_triangle(per_side!(|j| positions.gather(corners.load_column(at, j))));
        normals.store(at, vec4(shape.normal, shape.area));
    }
);
