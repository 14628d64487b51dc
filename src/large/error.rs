//! What can go wrong from file to file.

use std::io;
use std::path::{Path, PathBuf};

use super::names::input_name;
use crate::files::FileError;

/// Why a job failed, in one line that names the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JobError {
    /// What was asked for makes no sense, whatever the files hold.
    #[error("{0}")]
    Usage(String),
    /// A file could not be read or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// The solver refused this file's mesh, or failed on it.
    #[error("{}: {}", input_name(.0).display(), .1)]
    Solve(PathBuf, crate::Error),
    /// The system has no more threads, or no memory for them.
    #[error("cannot start a thread: {0}")]
    Threads(String),
    /// The back end could not be set up.
    #[error(transparent)]
    Device(crate::Error),
}

impl JobError {
    /// A fault in what the input `path` holds.
    #[doc(hidden)]
    pub fn invalid(path: &Path, cause: impl ToString) -> Self {
        FileError::invalid(input_name(path), cause.to_string()).into()
    }

    /// A failure to read `path`.
    #[doc(hidden)]
    pub fn reading(path: &Path, cause: io::Error) -> Self {
        FileError::Read { path: path.into(), cause }.into()
    }

    /// A failure to write `path`.
    #[doc(hidden)]
    pub fn writing(path: &Path, cause: io::Error) -> Self {
        FileError::Write { path: path.into(), cause }.into()
    }
}
