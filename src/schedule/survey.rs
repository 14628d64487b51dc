//! Measures a mesh: its size, and its noise both around each vertex and as a whole.

use std::f64::consts::TAU;

use super::program::Inputs;
use super::*;
use crate::kernels::common::Measures;
use crate::kernels::diffuse_vertices::RATE;

/// The sweeps of smoothing from one level of the pyramid to the next. Each band lies between three levels.
const PYRAMID: [u32; 5] = [1, 1, 2, 4, 8];
/// The level whose normals say where the surface is flat.
const FLATNESS_LEVEL: usize = 3;
/// The sweeps that average the fine bands, which set the noise level, and the coarse ones, which only vote.
const FINE_SWEEPS: u32 = 28;
const COARSE_SWEEPS: u32 = 8;

/// Each vertex's neighbours.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    rows: Buffer<Rows>,
    pub neighbours: Buffer<PerLink<u32>>,
}

impl Ring {
    /// `across` is the frame's adjacency.
    pub fn new(s: &mut Schedule, inputs: &Inputs, across: Buffer<PerSide<u32>>) -> Self {
        let neighbours = s.buffer();
        s.link_vertices(inputs.rows, inputs.links, inputs.corners, across, neighbours);
        Self { rows: inputs.rows, neighbours }
    }

    /// Averages values over about √`sweeps` edge lengths, into a new buffer.
    pub fn diffuse(
        self,
        s: &mut Schedule,
        values: Buffer<PerVertex<Float4>>,
        sweeps: u32,
    ) -> Buffer<PerVertex<Float4>> {
        let turns = [s.buffer(), s.buffer()];
        turns.into_iter().cycle().take(sweeps as usize).fold(values, |from, to| {
            s.diffuse_vertices(self.rows, self.neighbours, from, to);
            to
        })
    }
}

/// Returns the measures of the whole mesh, and what was found around each vertex.
pub(super) fn survey(
    s: &mut Schedule,
    inputs: &Inputs,
    positions: Buffer<PerVertex<Float4>>,
) -> (Buffer<Record<Measures>>, Buffer<PerVertex<f32, LOCAL>>) {
    let Inputs { corners, rows, links, .. } = *inputs;
    let (normals, moments, across, sides, vertex_sides) = (s.buffer(), s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.survey_faces(corners, positions, normals, moments);
    s.link_faces(inputs.across, normals, across);
    s.survey_edges(corners, across, positions, normals, sides);
    s.average_faces(rows, links, sides, vertex_sides);
    let ring = Ring::new(s, inputs, across);

    let (powers, vectors) = (s.buffer(), s.buffer());
    s.copy_positions(positions, powers);
    let (mut before, mut level_normals) = (positions, Vec::new());
    for (level, sweeps) in PYRAMID.into_iter().enumerate() {
        let after = ring.diffuse(s, before, sweeps);
        // The last level only smooths the heights of the one before.
        if level + 1 < PYRAMID.len() {
            level_normals.push(s.buffer());
            s.area_vectors(corners, after, normals, vectors);
            s.vertex_normals(rows, links, vectors, level_normals[level]);
        }
        let gain = level.checked_sub(1).map_or(0.0, |band| white_power(band).recip() as f32);
        s.split_band(gain, level_normals[level_normals.len() - 1], before, after, powers);
        before = after;
    }

    let (fine, coarse) = (s.buffer(), s.buffer());
    s.weigh_bands(rows, ring.neighbours, positions, level_normals[FLATNESS_LEVEL], vertex_sides, powers, fine, coarse);
    let (fine, coarse) = (ring.diffuse(s, fine, FINE_SWEEPS), ring.diffuse(s, coarse, COARSE_SWEEPS));
    let (local, ratios, histograms, measures) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.local_noise(fine, coarse, local, ratios);
    s.survey_noise(corners, sides, ratios, histograms);
    s.measure(moments, histograms, measures);
    (measures, s.keep(local))
}

/// The share of white noise's variance that a band holds, on a mesh with six faces at every vertex.
fn white_power(band: usize) -> f64 {
    const WAVES: u32 = 32;
    let earlier: u32 = PYRAMID[..band].iter().sum();
    let powers = (0..WAVES * WAVES).map(|wave| {
        let [u, v] = [wave / WAVES, wave % WAVES].map(|i| TAU * f64::from(i) / f64::from(WAVES));
        let neighbours = (u.cos() + v.cos() + (u + v).cos()) / 3.0;
        let left = |sweeps: u32| (1.0 + f64::from(RATE) * (neighbours - 1.0)).powi(sweeps as i32);
        (left(earlier) * (1.0 - left(PYRAMID[band])) * (1.0 - left(PYRAMID[band + 1]))).powi(2)
    });
    powers.sum::<f64>() / f64::from(WAVES * WAVES)
}
