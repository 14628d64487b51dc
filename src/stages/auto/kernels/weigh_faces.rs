//! The twin of `shaders/auto/weigh_faces.wgsl`.

use super::*;

kernel!(
    with corner;
    /// Each face's normal, as long as its area and as the trust that its corners have in it, with the level of that
    /// length. `blends` takes how much of each filtered normal it is to have.
    fn weigh_faces<S: Simd>(
        at: At<S, Faces>,
        layer: Table<Layer<4, 4>>,
        corners: In<PerSide<u32>>,
        sides: In<SideFeatures>,
        for_faces: In<ForFaces>,
        positions: In<PerVertex<Float4>>,
        vectors: Out<PerFace<Float4>>,
        blends: Out<PerFace<f32, 2>>,
    ) {
        let vertices = corners.load_three(at, 0);
        let told = per_side!(|j| for_faces.gather_quads(vertices[j], 0));
        let outputs = layer.apply(at, &four(((told[0] + told[1] + told[2]) * (1.0 / 3.0)).components()));
        let [trust, first, second] = per_side!(|k| 2.0 * outputs[k].max(-1.5).min(1.5));
        let p = per_side!(|j| positions.gather(vertices[j]).xyz);
        let vector = cross(p[1] - p[0], p[2] - p[0]) * (trust.exp() * sides.load_column(at, INVERSE_AREA));
        vectors.store(at, vec4(vector, level(0.01 * square(vector), 1e-6)));
        blends.store_columns(at, [first, second]);
    }
);
