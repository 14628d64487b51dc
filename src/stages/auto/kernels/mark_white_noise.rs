//! The twin of `shaders/auto/mark_white_noise.wgsl`.

use super::*;

kernel!(
    /// Raises the mark if the linear filter has any share in the result.
    fn mark_white_noise<S: Simd>(at: At<S, One>, measures: Uniform<Measures>, white: Out<Record<Mark>>) {
        white.set(at, Mark(f32::from(least_fit(at, &measures).first() < 1.0)));
    }
);
