//! What the `planish` command and the Python package share: work from file to file, pictures and JSON.
//! It is no part of the library's interface, and may change in any release.

mod batch;
mod bench;
pub mod blocks;
mod job;
pub mod json;
mod overwriting;
mod picture;
mod set_up;
pub mod streams;

use std::io;
use std::path::{Path, PathBuf};

pub use batch::Batch;
pub use bench::{Benchmark, Timing, bench};
pub use job::{Compared, DenoiseJob, Finished, Paths, compare_files};
pub use overwriting::refuse_to_overwrite;
pub use set_up::set_up;

use crate::evaluate::EvaluateError;
use crate::files::FileError;
pub use crate::pages::may_fail_here;
pub use crate::present::words;

/// Why a job failed, in one line that names the file.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// What was asked for makes no sense, whatever the files hold.
    #[error("{0}")]
    Usage(String),
    /// A file could not be read or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// The solver refused this file's mesh, or failed on it.
    #[error("{}: {}", streams::input_name(.0).display(), .1)]
    Solve(PathBuf, crate::Error),
    /// This file's mesh could not be measured.
    #[error("{}: {}", streams::input_name(.0).display(), .1)]
    Evaluate(PathBuf, EvaluateError),
    /// The system has no more threads, or no memory for them.
    #[error("cannot start a thread: {0}")]
    Threads(String),
    /// The back end could not be set up.
    #[error(transparent)]
    Device(crate::Error),
}

impl Failure {
    /// A failure to read `path`.
    pub fn reading(path: &Path, cause: io::Error) -> Self {
        FileError::Read { path: path.into(), cause }.into()
    }

    /// A failure to write `path`.
    pub fn writing(path: &Path, cause: io::Error) -> Self {
        FileError::Write { path: path.into(), cause }.into()
    }
}
