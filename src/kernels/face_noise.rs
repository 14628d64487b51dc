//! The twin of `shaders/face_noise.wgsl`.

use super::common::*;

kernel!(
    /// The noise that each face is treated for, in the face's own scale.
    fn face_noise<S: Simd>(
        at: At<S, Faces>,
        strength: Constants<f32>,
        measures: Uniform<Measures>,
        corners: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        local: In<PerVertex<f32, LOCAL>>,
        noise: Out<PerFace<f32, NOISE_COLUMNS>>,
    ) {
        let [mut variance, mut squared_length] = [at.splat(0.0); 2];
        for j in 0..3 {
            let vertex = corners.load_column(at, j);
            variance += local.gather_column(vertex, VARIANCE as u32);
            squared_length += local.gather_column(vertex, SQUARED_LENGTH as u32);
        }
        let variance = variance / 3.0 * noise_gain(&measures, *strength);
        let squared_length = squared_length / 3.0 / (measures.unit * measures.unit);
        let scale = (normals.load(at).w.gt(0.0) & squared_length.gt(0.0)).keep(squared_length.max(1e-12).recip());
        noise.store_column(at, POWER, (variance * scale).max(LEAST_POWER).min(MOST_POWER));
        noise.store_column(at, SCALE, scale);
        noise.store_column(at, JITTER, variance.sqrt() / measures.colour);
    }
);
