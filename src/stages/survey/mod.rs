//! Measures a mesh: its size, and the level, width and steps of its noise.

pub(super) mod kernels;

use kernels::Request;
use kernels::survey_band::Band;

use super::common::Measures;
use super::geometry::{Inputs, Ring};
use crate::Options;
use crate::schedule::*;

/// Each band lies between the vertex normals after three numbers of sweeps. With it stands what it reads on a regular
/// mesh with white noise of one edge length.
const BANDS: [([usize; 3], f32); 4] =
    [([0, 1, 3], 0.381), ([1, 3, 7], 0.1041), ([3, 7, 12], 0.02316), ([12, 18, 26], 0.001316)];
/// The sweeps that average the findings over some three edges in every direction.
const POOLING: usize = 11;
/// With less, the diffusion would ring and blur the bands.
const DAMPING: f32 = 12.0;

/// `unit` is the length that is 1 in the caller's buffers.
pub(super) fn request(options: &Options, unit: f64) -> Request {
    let length = |length: f64| (length / unit).min(1e30) as f32;
    Request {
        level: options.noise.map_or(-1.0, length),
        width: options.noise_width.map_or(0.0, |width| length(width).max(f32::MIN_POSITIVE)),
        widening: options.strength.max(1.0).powf(0.25),
    }
}

pub(super) fn survey(
    s: &mut Schedule,
    inputs: &Inputs,
    positions: Buffer<PerVertex<Float4>>,
    request: Request,
) -> Buffer<Record<Measures>> {
    let Inputs { corners, rows, links, .. } = *inputs;
    s.phase = Phase::Census;
    let (normals, moments, across) = (s.buffer(), s.buffer(), s.buffer());
    s.survey_faces(corners, positions, normals, moments);

    s.phase = Phase::Survey;
    s.link_faces(inputs.across, normals, across);
    let ring = Ring::new(s, inputs, across, DAMPING);

    let (sides, edge_means, steps) = (s.buffer(), s.buffer(), s.buffer());
    s.survey_edges(corners, across, positions, normals, sides);
    s.survey_vertices(rows, links, ring.neighbours, positions, normals, sides, edge_means, steps);

    let mut levels = vec![s.buffer()];
    s.vertex_normals(rows, links, normals, levels[0]);
    // Four bands push out whatever the first one finds before it.
    let bands = BANDS.into_iter().fold(normals, |before, (sweeps, white)| {
        ring.extend(s, &mut levels, sweeps[2]);
        let ([fine, middle, coarse], times, bands) =
            (sweeps.map(|k| levels[k]), sweeps.map(|k| ring.time(k)), s.buffer());
        let band = Band { ratio: (times[1] - times[0]) / (times[2] - times[1]), gain: white.recip() };
        s.survey_band(band, corners, positions, fine, middle, coarse, before, bands);
        bands
    });
    let (at_vertices, coarse) = (s.buffer(), s.buffer());
    s.average_faces(rows, links, normals, bands, at_vertices);
    s.survey_heights(rows, ring.neighbours, edge_means, steps, at_vertices, coarse);
    let [bands, edge_means, coarse] = [at_vertices, edge_means, coarse].map(|found| ring.diffuse(s, found, POOLING));

    let (histograms, sums, measures) = (s.buffer(), s.buffer(), s.buffer());
    s.survey_noise(corners, across, bands, edge_means, coarse, histograms, sums);
    // A tile's sums are read after its solve.
    let (moments, histograms, sums) = (s.keep(moments), s.keep(histograms), s.keep(sums));
    s.phase = Phase::Measure;
    s.measure(request, moments, histograms, sums, measures);
    measures
}
