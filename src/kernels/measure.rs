//! The twin of `shaders/measure.wgsl`.

use super::common::*;

/// Colour is read from this share of the surface, where the coarse bands are weakest: only noise is everywhere.
const QUIETEST: f32 = 0.1;
/// White noise keeps the third band's amplitude, over the finest's, below this.
const WHITE: f32 = 1.2;
const MOST_EXCESS: f32 = 1.0;
const COLOUR_PER_EXCESS: f32 = 3.0;
/// From the third band to the fourth, a scanner's noise grows by less than the first of these, and shape by more than
/// the second.
const NOISE_GROWTH: f32 = 1.6;
const SHAPE_GROWTH: f32 = 1.85;
/// The coarse bands of a mesh with no more faces than this are all shape.
const COLOUR_FACES: f32 = 3000.0;
/// In a mesh of few faces nothing tells noise from shape, so it is taken for shape.
const FEW_FACES: f32 = 40.0;
const ENOUGH_FACES: f32 = 160.0;

/// The value below which `rank` faces lie, or 0 if that is off the scale.
fn quantile(counts: &[f32], first_bin: u32, rank: f32) -> f32 {
    let (mut bin, mut below) = (0, 0.0);
    while bin < NOISE_BINS - 1 && below + counts[bin as usize] < rank {
        below += counts[bin as usize];
        bin += 1;
    }
    let [low, high] = [bin, bin + 1].map(|edge| f32::from_bits((first_bin + edge) << NOISE_SHIFT));
    if bin == 0 { 0.0 } else { low + (high - low) * (rank - below) / counts[bin as usize].max(1.0) }
}

kernel!(
    /// Draws the centre, the mean edge length, and the level and the colour of the noise from the survey's sums.
    fn measure<S: Simd>(
        at: At<S, One>,
        sums: In<Sums<4>>,
        histograms: In<Histograms>,
        measures: Out<Record<Measures>>,
    ) {
        let counts = histograms.totals();
        let linked: f32 = counts[..NOISE_BINS as usize].iter().sum();
        let third = quantile(&counts[HISTOGRAM..], FIRST_BINS[1], QUIETEST * linked).sqrt();
        let fourth = quantile(&counts[2 * HISTOGRAM..], FIRST_BINS[2], QUIETEST * linked).sqrt();
        let noisiness = ((SHAPE_GROWTH - fourth / third.max(1e-6)) / (SHAPE_GROWTH - NOISE_GROWTH)).clamp(0.0, 1.0);
        let room = (linked / COLOUR_FACES - 1.0).clamp(0.0, 1.0);
        let colour = 1.0 + COLOUR_PER_EXCESS * (third - WHITE).clamp(0.0, MOST_EXCESS) * noisiness * room;
        let trust = ((linked - FEW_FACES) / (ENOUGH_FACES - FEW_FACES)).clamp(0.0, 1.0);
        let noise = quantile(&counts, FIRST_BINS[0], 0.5 * linked) * colour * trust;

        let faces = linked + counts[LONE_BIN as usize];
        let [x, y, z, unit] = if faces > 0.0 { sums.totals().map(|sum| sum / faces) } else { [0.0, 0.0, 0.0, 1.0] };
        let degenerate_faces = counts[DEGENERATE_BIN as usize];
        measures.set(at, Measures { centre: [x, y, z], unit, noise, colour, trust, degenerate_faces });
    }
);
