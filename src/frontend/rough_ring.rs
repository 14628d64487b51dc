//! The scans that the benchmark generates.

use std::f64::consts::TAU;

use rayon::prelude::*;

#[derive(Clone, Copy)]
pub(super) enum Noise {
    /// Up to a third of an edge, from vertex to vertex.
    White,
    /// Bumps some ten edges wide.
    Lumps,
    /// Heights that are rounded to half an edge.
    Steps,
}

/// The edges between the heights that lumps are drawn through.
const LUMP: usize = 5;

/// The positions and the triangles of a ring with a flat side, of about so many `faces`.
pub(super) fn rough_ring(faces: usize, noise: Noise) -> (Vec<f32>, Vec<u32>) {
    let across = (faces / 6).isqrt().max(3);
    let (around, edge) = ((faces / (2 * across)).max(3), TAU / across as f64);
    let point = |vertex: usize| {
        let (i, j) = (vertex / across, vertex % across);
        let (u, v) = (TAU * i as f64 / around as f64, edge * j as f64);
        let bump = match noise {
            Noise::White => 0.7 * random(i, j),
            Noise::Lumps => eased(i, |i| eased(j, |j| random(i, j))),
            Noise::Steps => 0.0,
        };
        let radius = if v.sin() > 0.8 { 0.8 / v.sin() } else { 1.0 } + bump * edge;
        let (outward, height) = (3.0 + radius * v.cos(), radius * v.sin());
        let height = if let Noise::Steps = noise { (2.0 * height / edge).round() * edge / 2.0 } else { height };
        [outward * u.cos(), outward * u.sin(), height].map(|x| x as f32)
    };
    let cell = |vertex: usize| {
        let at = |i: usize, j: usize| ((vertex / across + i) % around * across + (vertex + j) % across) as u32;
        [at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1)]
    };
    let vertices = (0..around * across).into_par_iter();
    let (points, cells): (Vec<_>, Vec<_>) = vertices.map(|vertex| (point(vertex), cell(vertex))).unzip();
    (points.into_flattened(), cells.into_flattened())
}

/// From -½ to ½.
fn random(i: usize, j: usize) -> f64 {
    let seed = (i as u64) << 32 | j as u64;
    (0..3).fold(seed, |x, _| (x ^ x >> 29).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)) as f64 / u64::MAX as f64
        - 0.5
}

/// A smooth curve through a `height` at every [`LUMP`]th place.
fn eased(place: usize, height: impl Fn(usize) -> f64) -> f64 {
    let (knot, share) = (place / LUMP, (place % LUMP) as f64 / LUMP as f64);
    height(knot) + (height(knot + 1) - height(knot)) * share * share * (3.0 - 2.0 * share)
}
