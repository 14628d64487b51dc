//! The twin of `shaders/survey_noise.wgsl`.

use super::common::*;

kernel!(
    /// Counts the tile's own faces by the noise at their corners, and by the power of each coarse band over the finest.
    fn survey_noise<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        sides: In<PerFace<Float4>>,
        ratios: In<PerVertex<Float4>>,
        histograms: Out<Histograms>,
    ) {
        let at_corners = per_side!(|j| ratios.gather(corners.load_column(at, j)).xyz);
        let mean = (at_corners[0] + at_corners[1] + at_corners[2]) / 3.0;
        let (values, side) = ([mean.x, mean.y, mean.z], sides.load(at));
        for i in 0..3 {
            let first = FIRST_BINS[i];
            let bin = (values[i].to_bits() >> NOISE_SHIFT).max(first).min(first + NOISE_BINS - 1) - first;
            let bin = side.xyz.y.gt(2.5).select(at.zero::<Uint<S>>() + LONE_BIN, bin);
            let bin = side.w.gt(0.0).select(bin, at.zero::<Uint<S>>() + DEGENERATE_BIN);
            histograms.count(at, bin + (i * HISTOGRAM) as u32, at.index().lt(at.sizes.owned_faces));
        }
    }
);
