//! The twin of `shaders/auto/mix_bands.wgsl`.

use super::*;

kernel!(
    /// Mixes the heights after each number of sweeps into bands.
    fn mix_bands<S: Simd>(
        at: At<S, Vertices>,
        mixing: Table<Layer<LEVELS, BANDS>>,
        first: In<PerVertex<Float4>>,
        second: In<PerVertex<Float4>>,
        third: In<PerVertex<Float4>>,
        fourth: In<PerVertex<Float4>>,
        fifth: In<PerVertex<Float4>>,
        sixth: In<PerVertex<Float4>>,
        bands: Out<PerVertex<f32, BANDS>>,
    ) {
        let mut levels = [at.splat(0.0); LEVELS];
        for (k, level) in [first, second, third, fourth, fifth, sixth].into_iter().enumerate() {
            levels[4 * k..][..4].copy_from_slice(&four(level.load(at)));
        }
        mixing.each_output(
            at,
            (&levels, &[], &[]),
            #[inline(always)]
            |k, band| bands.store_column(at, k, band),
        );
    }
);
