//! The twin of `shaders/auto/measure_heights.wgsl`.

use super::*;

/// In edges. Among tiny faces a long one would give a height that drowns all others.
const TALLEST: f32 = 6.0;

kernel!(
    with fan, set_fan;
    /// Each vertex's features, and four heights along its smoothed normal: under its ring, under the scan, under its
    /// ring where the state's first channel sees no crease, and under the planes of the last filtered normals.
    fn measure_heights<S: Simd>(
        at: At<S, Vertices>,
        told: Constants<u32>,
        measures: Uniform<Measures>,
        near: In<PerVertex<Float4>>,
        middle: In<PerVertex<Float4>>,
        far: In<PerVertex<Float4>>,
        state: In<State>,
        fans: InOut<Fans>,
        heights: Out<PerVertex<Float4>>,
        features: Out<PerVertex<f32, VERTEX_FEATURES>>,
    ) {
        let (normal, near, middle, far) = (fans.load_vec3(at, UP), near.load(at), middle.load(at), far.load(at));
        let (up, scale) = (soft_unit(normal.mul_add(0.25, middle.xyz), 1e-2), fans.load_column(at, SIZE).recip());
        let [umbrella, offset, misfit] = per_side!(|k| fans.load_vec3(at, [UMBRELLA, OFFSET, MISFIT][k]) * scale);
        let (height, lift, valence) = (dot(umbrella, up), dot(offset, up), fans.load_column(at, VALENCE));
        let smooth = sigmoid(2.0 * state.load_column(at, 0));
        let mut found = [height, lift, height * smooth, dot(misfit, up)];
        for value in &mut found {
            *value = value.max(-TALLEST).min(TALLEST);
        }
        heights.store(at, from_four(&found));
        fans.store_vec3(at, UP, up);

        let area = (fans.load_column(at, AREA) * scale * scale / valence.max(1.0)).min(HUGE);
        let (told, noise) = (at.splat(*told as f32), (measures.noise * scale).min(4.0));
        features.store_columns(
            at,
            [
                level(square(normal - near.xyz), 1e-5),
                level(square(near.xyz - middle.xyz), 1e-5),
                level(square(middle.xyz - far.xyz), 1e-5),
                level((1.0 - square(far.xyz)).max(0.0), 1e-5),
                fans.load_column(at, SPREAD),
                middle.w,
                far.w,
                level(square(up.mul_add(-height, umbrella)), 1e-3),
                level(square(offset), 1e-4),
                level(square(up.mul_add(-lift, offset)), 1e-4),
                level(square(misfit), 1e-5),
                level(0.01 * area * area, 1e-6),
                (valence - fans.load_column(at, SPOKES)).min(3.0),
                12.0 / (valence + 2.0) - 1.5,
                told,
                told * level(noise * noise, 1e-5),
            ],
        );
    }
);
