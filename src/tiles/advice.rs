//! Tells the user when a run has moved next to nothing, or far more than the noise.

use rayon::prelude::*;

use crate::stages::Measures;
use crate::{Method, Options, Warning};

/// A root mean square displacement below this many edge lengths cannot be seen.
const NEXT_TO_NOTHING: f64 = 0.003;
/// Removing Gaussian noise moves a third of the vertices by more than its level, and one in twenty by twice that.
const MUCH_MORE: f32 = 2.0;
/// Less than this many edge lengths is not worth a warning, however faint the noise is.
const SLIGHT: f32 = 0.02;
const HIGH_STRENGTH: f32 = 2.0;

/// How far some vertices have moved.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Moves {
    pub vertices: u64,
    /// In mean edge lengths.
    pub squares: f64,
    /// The vertices that moved by much more than the noise.
    pub far: u64,
}

impl std::ops::Add for Moves {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            squares: self.squares + other.squares,
            far: self.far + other.far,
        }
    }
}

/// `displacements` are in the same unit as the measures' own.
pub(super) fn moves(displacements: &[[f32; 3]], measures: Measures) -> Moves {
    let far = (MUCH_MORE * measures.noise).max(SLIGHT);
    let add = |moves: Moves, shift: &[f32; 3]| {
        let squared: f32 = shift.iter().map(|x| (x / measures.unit).powi(2)).sum();
        moves
            + Moves {
                vertices: 1,
                squares: if squared.is_finite() { squared.into() } else { 0.0 },
                far: u64::from(squared > far * far),
            }
    };
    let parts: Vec<Moves> =
        displacements.par_chunks(1 << 16).map(|part| part.iter().fold(Moves::default(), add)).collect();
    parts.into_iter().fold(Moves::default(), |all, part| all + part)
}

pub(super) fn advice(options: &Options, moves: Moves, measures: Measures) -> Option<Warning> {
    let moved = (moves.squares / moves.vertices as f64).sqrt();
    let held = options.strength == 0.0 || options.mask.is_some() || options.max_displacement.is_some();
    // The default finds noise that the survey misses, so only a level that was given, or a high strength, can tell.
    let is_trained = options.method == Method::Auto && !options.sets_published_parameters();
    let level_holds =
        !is_trained || options.noise.is_some() || (options.strength >= HIGH_STRENGTH && measures.noise > 0.0);
    if level_holds && 3 * moves.far > moves.vertices {
        Some(Warning::MuchRemoved { moved, noise: measures.noise })
    } else if moved < NEXT_TO_NOTHING && !held {
        Some(Warning::NothingMoved)
    } else {
        None
    }
}
