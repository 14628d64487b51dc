//! The twin of `shaders/measure.wgsl`.

use super::common::*;

/// Gaussian noise along the normals, over the median that it gives.
const NOISE_PER_MEDIAN: f32 = 1.6;
/// In a mesh of few faces nothing tells noise from shape, so it is taken for shape.
const FEW_FACES: f32 = 100.0;
const ENOUGH_FACES: f32 = 400.0;

kernel!(
    /// Draws the centre, the mean edge length and the noise level from the survey's sums.
    fn measure<S: Simd>(at: At<S, One>, sums: In<Sums<4>>, histogram: In<Sums<64>>, measures: Out<Record<Measures>>) {
        let counts = histogram.totals();
        let linked: f32 = counts[..NOISE_BINS as usize].iter().sum();
        let (mut bin, mut below) = (0, 0.0);
        while bin < NOISE_BINS - 1 && below + counts[bin as usize] < 0.5 * linked {
            below += counts[bin as usize];
            bin += 1;
        }
        let [low, high] = [bin, bin + 1].map(|edge| f32::from_bits((NOISE_BASE + edge) << NOISE_SHIFT));
        let share = (0.5 * linked - below) / counts[bin as usize].max(1.0);
        let median = if bin == 0 { 0.0 } else { low + (high - low) * share };
        let trust = ((linked - FEW_FACES) / (ENOUGH_FACES - FEW_FACES)).clamp(0.0, 1.0);

        let faces = linked + counts[LONE_BIN as usize];
        let [x, y, z, unit] = if faces > 0.0 { sums.totals().map(|sum| sum / faces) } else { [0.0, 0.0, 0.0, 1.0] };
        let noise = NOISE_PER_MEDIAN * median * trust;
        measures
            .set(at, Measures { centre: [x, y, z], unit, noise, degenerate_faces: counts[DEGENERATE_BIN as usize] });
    }
);
