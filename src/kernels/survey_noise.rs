//! The twin of `shaders/survey_noise.wgsl`.

use super::common::*;

kernel!(
    /// Counts the tile's own faces by the least difference between their normal and a neighbour's.
    fn survey_noise<S: Simd>(
        at: At<S, Faces>,
        across: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        histogram: Out<Sums<64>>,
    ) {
        let own = normals.load(at);
        let mut least = at.splat(8.0);
        for j in 0..3 {
            let neighbour = face_of(across.load_column(at, j));
            let other = normals.gather(neighbour);
            let difference = other.xyz - own.xyz;
            least = (!neighbour.eq(at.index()) & other.w.gt(0.0)).select(least.min(dot(difference, difference)), least);
        }
        let bin = (least.sqrt().to_bits() >> NOISE_SHIFT).max(NOISE_BASE).min(NOISE_BASE + NOISE_BINS - 1) - NOISE_BASE;
        let bin = least.lt(8.0).select(bin, at.zero::<Uint<S>>() + LONE_BIN);
        let bin = own.w.gt(0.0).select(bin, at.zero::<Uint<S>>() + DEGENERATE_BIN);
        histogram.count(at, bin, at.index().lt(at.sizes.owned_faces));
    }
);
