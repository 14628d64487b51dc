//! The method: a folder for each stage, with its order of steps, its constants and its twins. `shaders/` has the same
//! folders.

mod auto;
mod budget;
mod common;
mod geometry;
mod io;
mod outcome;
mod program;
pub(crate) mod semi_sparse;
mod survey;
mod uploads;

pub(crate) use budget::Budget;
pub(crate) use common::{Guide, Measures};
pub(crate) use io::kernels::count_submission::Receipt;
pub(crate) use program::Program;
pub(crate) use uploads::Upload;
