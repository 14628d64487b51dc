//! The twin of `shaders/auto/spread_curvature.wgsl`.

use super::*;

kernel!(
    with spread_moments;
    /// Averages curvature and roughness with the neighbours', but not across creases.
    fn spread_curvature<S: Simd>(
        at: At<S, Faces>,
        across: In<PerSide<u32>>,
        sides: In<PerFace<f32, SIDES>>,
        moments: In<PerFace<Float4, 2>>,
        spread: Out<PerFace<Float4, 2>>,
    ) {
        let [first, second] = spread_moments(at, across, sides, moments);
        spread.store_quads(at, 0, first);
        spread.store_quads(at, 1, second);
    }
);
