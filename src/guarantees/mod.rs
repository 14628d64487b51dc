//! Changes a whole mesh's displacements until what the caller was promised holds.

mod crossings;
mod volume;

use crossings::Retreat;

use crate::tiles::{Assembly, Frame, OnProgress};
use crate::topology::Tiling;
use crate::{Error, Warning};

/// The caller's vertices as they would be returned or written, given the displacements.
pub(crate) type Written<'a> = &'a mut dyn FnMut(&Assembly) -> Vec<[f64; 3]>;

/// Each guarantee can break the other, so they take turns. That ends, since every turn takes some moves back for good.
pub(crate) fn keep(
    frame: &Frame,
    assembly: &mut Assembly,
    written: Written,
    on_progress: OnProgress,
) -> Result<Option<Warning>, Error> {
    let options = frame.options;
    if options.keep_volume && assembly.tiles() > 1 && assembly.signs.iter().any(|sign| sign.1 < 0) {
        // Each tile has followed its own majority, and they may disagree.
        assembly.signs = frame.topology.patch(Tiling::WHOLE, 0).signs.clone();
        assembly.signs.sort_unstable();
    }
    let mut retreat = options.avoid_crossings.then(|| Retreat::new(frame, assembly));
    loop {
        if options.keep_volume {
            volume::restore(frame, assembly, retreat.as_ref().and_then(Retreat::cuts), on_progress)?;
        }
        let Some(retreat) = &mut retreat else { return Ok(None) };
        if let Some(faces) = retreat.untangle(frame, written(assembly), assembly, on_progress)? {
            return Ok((faces > 0).then_some(Warning::CrossingsLeft { faces }));
        }
    }
}
