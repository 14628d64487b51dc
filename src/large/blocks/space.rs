//! Refuses a job before its work if the disk is too small for it.

use std::path::Path;
use std::{fs, io};

use super::exchange::Scratch;
use super::stage::Outcome;
use super::state::{Entry, State};
use crate::files::parts::estimate;
use crate::large::error::JobError;
use crate::large::names::folder_of;
use crate::wording::bytes;

/// The scratch space that is needed at least: for each face, and for each vertex that a part asks for.
const SCRATCH_PER_FACE: u64 = 40;
const SCRATCH_PER_REQUEST: u64 = 36;

/// Before any file has been read.
pub(super) fn check_by_estimate(scratch: &Scratch, state: &State) -> Outcome {
    // Estimates are generous, and this must not refuse a job that would fit.
    let faces: u64 =
        state.files.iter().filter_map(|file| estimate(Path::new(&file.input))).map(|found| found.faces).sum();
    check(scratch, state, faces / 8, 0)
}

/// `requested` is 0 until it is known, and by then some of the space is taken.
pub(super) fn check(scratch: &Scratch, state: &State, faces: u64, requested: u64) -> Outcome {
    let len = |file: &Entry| fs::metadata(&file.input).map_or(0, |found| found.len());
    let outputs: u64 = state.files.iter().map(len).sum();
    let temporary = match requested {
        0 => SCRATCH_PER_FACE * faces + SCRATCH_PER_REQUEST * faces / 2,
        _ => (SCRATCH_PER_FACE * faces / 4 + SCRATCH_PER_REQUEST * requested).max(SCRATCH_PER_FACE * faces * 3 / 4),
    };
    let elsewhere = format!(": free some, or name another folder with {}", state.allotment.spelling.of("scratch"));
    // The scratch data has shrunk by the time that the outputs are written.
    for (folder, needed, advice) in [(&*scratch.0, temporary, &*elsewhere), (Path::new(&state.drafts), outputs, "")] {
        if let Some(free) = fs4::available_space(folder).ok().filter(|&free| free < needed) {
            let cause =
                format!("this run needs at least {} of space here, and {} is free{advice}", bytes(needed), bytes(free));
            return Err(JobError::writing(&folder_of(folder), io::Error::new(io::ErrorKind::StorageFull, cause)).into());
        }
    }
    Ok(())
}
