//! How far a run has moved the vertices, and whether the user should hear of that.

use rayon::prelude::*;

use super::Frame;
use crate::stages::Measures;
use crate::{Method, Moved, Options, Warning};

/// A root mean square displacement below this many edge lengths cannot be seen.
const NEXT_TO_NOTHING: f64 = 0.003;
/// Removing Gaussian noise moves a third of the vertices by more than its level, and one in twenty by twice that.
const MUCH_MORE: f32 = 2.0;
/// Less than this many edge lengths is not worth a warning, however faint the noise is.
const SLIGHT: f32 = 0.02;
const HIGH_STRENGTH: f32 = 2.0;
/// The kernels stop a little short of the cap, to leave room for rounding.
const AT_CAP: f64 = 0.99;

/// How far some vertices have moved, in the frame's unit.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Moves {
    vertices: u64,
    /// Those that the mask does not hold.
    free: u64,
    lengths: f64,
    squares: f64,
    largest: f64,
    /// The vertices that moved by much more than the noise, and as far as they may.
    far: u64,
    capped: u64,
}

impl std::ops::Add for Moves {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            free: self.free + other.free,
            lengths: self.lengths + other.lengths,
            squares: self.squares + other.squares,
            largest: self.largest.max(other.largest),
            far: self.far + other.far,
            capped: self.capped + other.capped,
        }
    }
}

impl Moves {
    /// Of the frame's own vertices. `displacements` has all.
    pub(super) fn of(frame: &Frame, displacements: &[[f32; 3]], measures: Measures) -> Self {
        let far = f64::from((MUCH_MORE * measures.noise).max(SLIGHT) * measures.unit);
        let cap = frame.options.max_displacement.map_or(f64::INFINITY, |cap| AT_CAP * cap / frame.unit);
        let add = |moves: Self, shift: &[f32; 3]| {
            let squares = Some(shift.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>())
                .filter(|sum| sum.is_finite())
                .unwrap_or(0.0);
            let length = squares.sqrt();
            let [far, capped] = [length > far, length >= cap].map(u64::from);
            moves + Self { vertices: 1, free: 0, lengths: length, squares, largest: length, far, capped }
        };
        let own = frame.topology.own.clone();
        let parts: Vec<Self> =
            displacements[own.clone()].par_chunks(1 << 16).map(|part| part.iter().fold(Self::default(), add)).collect();
        parts
            .into_iter()
            .fold(Self { free: frame.free_vertices(own) as u64, ..Self::default() }, |all, part| all + part)
    }

    /// In the mesh's own unit, of which the frame's is so many.
    pub(super) fn figures(self, unit: f64) -> Moved {
        let count = self.vertices.max(1) as f64;
        let (mean, rms) = (unit * self.lengths / count, unit * (self.squares / count).sqrt());
        Moved { max: unit * self.largest, mean, rms, capped: self.capped as f64 / count }
    }

    pub(super) fn advice(self, options: &Options, measures: Measures) -> Option<Warning> {
        let moved = self.figures(f64::from(measures.unit).recip()).rms;
        let is_masked = options.mask.is_some() || !options.regions.is_empty();
        let held = options.strength == 0.0 || is_masked || options.max_displacement.is_some();
        // The default finds noise that the survey misses, so only a level that was given, or a high strength, can tell.
        let is_trained = options.method == Method::Auto && !options.sets_published_parameters();
        let level_holds =
            !is_trained || options.noise.is_some() || (options.strength >= HIGH_STRENGTH && measures.noise > 0.0);
        if is_masked && self.free == 0 {
            Some(Warning::NothingSelected)
        } else if level_holds && 3 * self.far > self.vertices {
            Some(Warning::MuchRemoved { moved, noise: measures.noise })
        } else if moved < NEXT_TO_NOTHING && !held {
            Some(Warning::NothingMoved)
        } else {
            None
        }
    }
}
