//! The twin of `shaders/check_volume.wgsl`.

use super::common::*;

const TOLERANCE: f32 = 0.002;
const LARGEST_SHARE: f32 = 0.2;

kernel!(
    /// The share of its noise by which each vertex must move for a closed mesh's volume to be within the tolerance.
    fn check_volume<S: Simd>(at: At<S, One>, sums: In<Sums<4>>, share: Out<Record<f32>>) {
        let [volume, change, shell, open] = sums.totals();
        let allowed = TOLERANCE * volume.abs();
        let excess = change - change.max(-allowed).min(allowed);
        share
            .set(at, if open == 0.0 { (-excess / shell.max(1e-20)).clamp(-LARGEST_SHARE, LARGEST_SHARE) } else { 0.0 });
    }
);
