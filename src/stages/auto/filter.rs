//! A linear filter for white noise on a smooth surface, and the choice of where it will not do.
//!
//! It splits each vertex's height into four bands, and takes from each the share that is noise.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::{DMatrix, DVector};

use super::kernels::filter_heights::Term;
use super::kernels::shrink_bands::Shrinkage;
use crate::schedule::*;
use crate::stages::geometry::{Inputs, Ring, Surface};

/// Heights count along smoothed normals. Smoothing biases them where curvature changes, so they are extrapolated from
/// the second of these numbers of sweeps through the first, by so many times the way between.
const NORMAL_SWEEPS: [usize; 2] = [12, 16];
const EXTRAPOLATION: f32 = 2.7;
/// Of the polynomials.
const DEGREE: usize = 21;
/// The eigenvalues of the umbrella operator at which the bands end. The last band is the rest of a Gaussian blur, so it
/// also holds the mean curvature, which the others pass over.
const CUTOFFS: [f64; 4] = [0.14, 0.06, 0.025, 0.015];
/// The sweeps that take the shortest waves from the first band, that average the powers, and that spread the signs.
const BLUR_SWEEPS: usize = 2;
const POWER_SWEEPS: usize = 7;
const SIGN_SWEEPS: usize = 12;

const SHRINKAGE: Shrinkage = Shrinkage {
    slopes: [[-0.32, -1.88, 0.08, -0.46], [-0.29, -0.02, -1.38, -0.61], [-0.8, 0.17, 0.02, -1.69]],
    intercepts: [-4.4, -6.02, -8.55],
    log_strength: 0.0,
};

/// For each band, the Chebyshev series in the mean over neighbours that gives it from the umbrella operator's heights.
static SERIES: LazyLock<[DVector<f64>; 4]> = LazyLock::new(|| {
    let [first, second, third] =
        [0, 1, 2].map(|k| removing(|eigenvalue| 1.0 / (1.0 + (eigenvalue / CUTOFFS[k]).powi(3)), true));
    let fourth = removing(|eigenvalue| (-eigenvalue / CUTOFFS[3]).exp(), false);
    [first.clone(), &second - first, &third - second, fourth - third]
});

/// The series `q` that brings `1 - λ q(λ)` nearest to what a low-pass filter `passes` of each eigenvalue λ. If it
/// `keeps_curvature` it has `q(0) = 0`, so that spheres and cylinders do not shrink.
fn removing(passes: impl Fn(f64) -> f64, keeps_curvature: bool) -> DVector<f64> {
    const NODES: usize = 8 * DEGREE;
    let angle = |node: usize| PI * (node as f64 + 0.5) / NODES as f64;
    let (eigenvalue, first) = (|node: usize| 1.0 - angle(node).cos(), usize::from(keeps_curvature));
    let basis = DMatrix::from_fn(NODES, DEGREE + 1 - first, |node, k| {
        eigenvalue(node) * (((k + first) as f64 * angle(node)).cos() - first as f64)
    });
    let removed = DVector::from_fn(NODES, |node, _| 1.0 - passes(eigenvalue(node)));
    let series = basis.tr_mul(&basis).cholesky().expect("the basis is independent").solve(&basis.tr_mul(&removed));
    let constant = -series.sum();
    series.insert_rows(0, first, constant)
}

/// What the filter leaves for the fit.
pub(super) struct Filter {
    /// Its result, and in `w` the share that the fit's is to have instead.
    pub filtered: Buffer<PerVertex<Float4>>,
    /// The scan, with the vertices left out that the fit does not need.
    pub selected: Buffer<PerVertex<Float4>>,
}

/// `strength` scales the noise that is removed.
pub(super) fn filter(s: &mut Schedule, surface: &Surface, strength: f32) -> Filter {
    let Surface { inputs: Inputs { rows, links, guide, .. }, positions, normals, measures, local, .. } = *surface;
    s.stage = Stage::Vertices;
    let (white, filtered, selected) = (s.buffer(), s.buffer(), s.buffer());
    s.mark_white_noise(measures, white);
    let signs = s.if_raised(white, |s| {
        let (ring, upward) = (Ring::with_ears(s, &surface.inputs, surface.across), s.buffer());
        s.start_filter(measures, rows, links, normals, local[0], local[1], upward);
        let mut levels = vec![upward];
        ring.extend(s, &mut levels, NORMAL_SWEEPS[1] - 1);
        let ([fine, coarse], upward) = ([levels[NORMAL_SWEEPS[0]], levels[NORMAL_SWEEPS[1] - 1]], s.buffer());
        s.diffuse_vertices(-EXTRAPOLATION, rows, ring.neighbours, ring.shares, fine, coarse, upward);
        let (heights, folds) = (s.buffer(), s.buffer());
        s.measure_heights(rows, links, ring.neighbours, normals, positions, upward, heights, folds);

        // The first sweeps give no weight to the sums before them.
        let [_, bands] = (0..=DEGREE).rev().fold([upward; 2], |[earlier, last], k| {
            let term = Term {
                coefficients: SERIES.each_ref().map(|series| series[k] as f32),
                last: f32::from(k < DEGREE) * if k == 0 { 1.0 } else { 2.0 },
                earlier: -f32::from(k + 1 < DEGREE),
            };
            let sums = s.buffer();
            s.filter_heights(term, rows, ring.neighbours, ring.shares, heights, earlier, last, sums);
            [last, sums]
        });

        let (blurred, powers) = (ring.diffuse(s, bands, BLUR_SWEEPS), s.buffer());
        s.square_bands(bands, blurred, powers);
        let (powers, signs) = (ring.diffuse(s, powers, POWER_SWEEPS), s.buffer());
        let shrinkage = Shrinkage { log_strength: 2.0 * strength.ln(), ..SHRINKAGE };
        s.shrink_bands(shrinkage, guide, measures, positions, upward, folds, bands, powers, filtered, signs);
        ring.diffuse(s, signs, SIGN_SWEEPS)
    });
    s.select_vertices(measures, signs, positions, filtered, selected);
    Filter { filtered, selected }
}
