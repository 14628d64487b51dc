//! The twin of `shaders/survey/measure.wgsl`.

use super::*;

/// The spectrum is read from this share of the surface, where each band is weakest: only noise is everywhere.
const QUIETEST: f32 = 0.1;
/// The coarsest band is read at this quantile, which also shows how unevenly it is spread.
const TYPICAL: f32 = 0.35;
/// From the third band to the coarsest, shape grows by more than this. Wide noise grows by 3 to 8.
const COARSE_GROWTH: f32 = 11.6;
/// A detailed shape with few faces has a third band that is this uneven, and turns so fast that the coarsest band
/// can grow no further than this. Then nothing tells wide noise from shape.
const UNEVEN: [f32; 2] = [0.2, 0.27];
const SATURATED: [f32; 2] = [1.5, 1.95];
/// Noise has no less in its long waves than in its short ones. So its growth to the coarsest band, over its growth from
/// the second to the third, is above these; that of a regular pattern is below. The latter growth counts up to a limit.
const PERIODIC: [f32; 2] = [0.42, 0.55];
const STEEPEST: f32 = 6.0;
/// Nearby creases alone can raise the third band over the first by this much.
const DISTINCT: [f32; 2] = [1.25, 1.6];
/// The growth from the first band to the second, beyond the noise's own, at which a mesh comes to count as clean.
const CLEAN: [f32; 2] = [1.4, 1.7];
/// Turns the growth from the second band to the third into a width, as measured on blurred white noise.
const WIDTH_EXPONENT: f32 = 0.75;
/// The shares of risers between which a mesh comes to count as stepped. Scans off a grid have over 0.09 and 0.02.
const RISERS_OF_SHARP: [f32; 2] = [0.03, 0.07];
const RISERS_OF_ALL: [f32; 2] = [0.004, 0.01];
/// The width of steps, times the share of sides that are sharp.
const TREAD: f32 = 0.227;
/// The coarse bands of a mesh with fewer faces than these are all shape.
const WIDE_FACES: [f32; 2] = [3000.0, 6000.0];
/// In a mesh of fewer faces than these nothing tells noise from shape, so it is taken for shape.
const FEW_FACES: [f32; 2] = [40.0, 160.0];
/// Nor does anything in a small mesh whose third band is this strong, as in a low-polygon model.
const NOWHERE_FLAT: [f32; 2] = [0.45, 0.6];
/// Even noise has a median so many times its quietest tenth. Up to a fifth of any more is put down to shape.
const SPREAD: f32 = 1.12;

/// The level of a band below which `rank` faces lie.
fn quantile(counts: &[f32], band: usize, rank: f32) -> f32 {
    let (counts, mut bin, mut below) = (&counts[band * HISTOGRAM..], 0, 0.0);
    while bin < LAST_BIN - FIRST_BIN && below + counts[bin as usize] < rank {
        below += counts[bin as usize];
        bin += 1;
    }
    let [low, high] = [bin, bin + 1].map(|edge| f32::from_bits((FIRST_BIN + edge) << BIN_SHIFT));
    low + (high - low) * (rank - below) / counts[bin as usize].max(1.0)
}

fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

kernel!(
    /// Draws the centre, the mean edge length, and the noise's level, width and steps from the survey's sums.
    fn measure<S: Simd>(
        at: At<S, One>,
        request: Constants<Request>,
        moments: In<Sums<8>>,
        histograms: In<Histograms>,
        sums: In<Sums<8>>,
        measures: Out<Record<Measures>>,
    ) {
        let counts = histograms.totals();
        let linked: f32 = counts[..LONE_BIN as usize].iter().sum();
        let [x, y, z, edges, faces, degenerate_faces, ..] = moments.totals();
        let [x, y, z, unit] = if faces > 0.0 { [x, y, z, edges].map(|sum| sum / faces) } else { [0.0, 0.0, 0.0, 1.0] };
        let mut m = Measures { centre: [x, y, z], unit, degenerate_faces, ..Measures::default() };

        let quantiles = |share: f32| [0, 1, 2].map(|band| quantile(&counts, band, share * linked));
        let (quiet, median, coarse) = (quantiles(QUIETEST), quantiles(0.5), quantile(&counts, 3, TYPICAL * linked));
        m.trust = ramp(linked, FEW_FACES) * (1.0 - ramp(median[2], NOWHERE_FLAT) * (1.0 - ramp(linked, WIDE_FACES)));
        let shape = coarse / (COARSE_GROWTH * quiet[2]);
        let legible = ramp(linked, WIDE_FACES) * (1.0 - ramp(median[2] - quiet[2], UNEVEN) * ramp(coarse, SATURATED));
        let excess = [1, 2].map(|band: usize| (median[band].powi(2) - median[0].powi(2)).max(1e-12).sqrt());
        let random = ramp(coarse / (excess[1] * (excess[1] / excess[0]).min(STEEPEST)), PERIODIC);
        let wide = quiet[2] * (1.0 - shape * shape).max(0.0).sqrt() * legible * random;
        let wide = quiet[0] + (wide - quiet[0]) * ramp(wide / quiet[0], DISTINCT);
        m.gains = [0, 1].map(|band| (wide / quiet[band]).max(1.0));
        m.clean = ramp(quiet[1] * m.gains[1] / (quiet[0] * m.gains[0]), CLEAN);

        let [sharp, risers, squared_height, whiteness, cad_evidence, ..] =
            sums.totals().map(|sum| sum / linked.max(1.0));
        m.stepped = m.trust * ramp(risers / sharp.max(1e-9), RISERS_OF_SHARP) * ramp(risers, RISERS_OF_ALL);
        m.step_height = if m.stepped > 0.0 { (squared_height.max(0.0) / risers.max(1e-30)).sqrt() / unit } else { 0.0 };
        let tread = (TREAD / sharp.max(0.01)).powf(m.stepped);
        m.width = m.gains[1].powf(WIDTH_EXPONENT).max(tread).min(WIDEST_MEASURED);

        let level = noise_level(&m, at.splat3(median), at.splat(whiteness), at.splat(cad_evidence)).first()
            * (SPREAD * quiet[0] / median[0]).clamp(0.8, 1.0);
        let squared = if level > FAINTEST { level * level } else { 0.0 };
        m.noise = (squared + m.stepped * m.step_height * m.step_height / 12.0).sqrt();
        if request.width > 0.0 {
            m.width = (request.width / (CREST * unit)).clamp(1.0, WIDEST);
            m.noise = m.noise.max(ASSUMED_SLOPE * (m.width - 1.0));
        }
        if request.level >= 0.0 {
            m.noise = request.level.min(1e3 * unit) / unit;
        }
        m.treated_width = (m.width * request.widening).min(WIDEST);
        measures.set(at, m);
    }
);
