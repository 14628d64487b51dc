//! Denoises a surface that is too large for memory, or lies in many files, in blocks that pass through a scratch folder.
//!
//! A [`Job`] is a row of stages. Each has tasks that share nothing but files, so any thread, process or machine can run
//! them, in any order and more than once. A task's subject is a file, a *part* of a file, or a *block*: the vertices in
//! one cell of space. `docs/large-scans.md` describes the stages.

mod allotment;
mod dealing;
mod exchange;
mod folder;
mod job;
mod local;
mod machine;
mod partition;
mod reading;
mod route;
mod shading;
mod solving;
mod state;
mod welding;
mod writing;

use std::io;
use std::path::PathBuf;

pub use folder::abandon;
pub(crate) use folder::sweep;
pub(crate) use job::scratch_parent;
pub use job::{Job, Lease};
pub use local::{Event, run};
pub use machine::{peak_memory, tune_allocator};
pub(crate) use route::within_bound;
pub use route::{Route, certain_backend, route};
pub use state::{InBlocks, StageTime};

use super::Failure;
use crate::files::FileError;

/// What a run may use besides the solver's own.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    /// The most resident memory of the whole process.
    pub total_memory: Option<u64>,
    /// What each task may take on a cluster's workers, if there is no such bound.
    pub task_memory: Option<u64>,
    /// Where temporary data goes, if not beside the output.
    pub scratch: Option<PathBuf>,
}

/// Why a task failed.
enum Fault {
    Scratch(io::Error),
    Other(Failure),
}

type Outcome<T = ()> = Result<T, Fault>;

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Scratch(error)
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::Other(failure)
    }
}

impl From<FileError> for Fault {
    fn from(error: FileError) -> Self {
        Self::Other(error.into())
    }
}
