//! Opens files and standard streams by their names. It is no part of the interface.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::error::JobError;
use super::names::STANDARD_INPUT;
pub use super::names::{input_name, is_standard, output_name};
use crate::files::{AtomicFile, MeshFile, MeshOutput};

/// Reads a mesh.
pub fn read(path: &Path) -> Result<MeshFile, JobError> {
    if !is_standard(path) {
        return Ok(MeshFile::read(path)?);
    }
    if io::stdin().is_terminal() {
        return Err(JobError::Usage("`-` reads standard input, which is a terminal: pipe a mesh in".into()));
    }
    Ok(MeshFile::read_from(io::stdin().lock(), STANDARD_INPUT)?)
}

/// Opens the output for a mesh.
pub fn create_mesh(path: &Path) -> Result<MeshOutput, JobError> {
    if is_standard(path) && io::stdout().is_terminal() {
        return Err(JobError::Usage(
            "the output `-` writes to standard output, which is a terminal: pipe or redirect it".into(),
        ));
    }
    Ok(MeshOutput::new(create(path)?)?)
}

pub(super) fn create(path: &Path) -> Result<AtomicFile, JobError> {
    Ok(if is_standard(path) { AtomicFile::standard_output() } else { AtomicFile::create(path)? })
}

/// Refuses to use a stream for two things. Each `use` is what it is for, and the name that was given.
pub fn refuse_to_share(stream: &str, uses: &[(&str, Option<&Path>)]) -> Result<(), JobError> {
    let mut sharers = uses.iter().filter(|(_, path)| path.is_some_and(is_standard)).map(|(purpose, _)| purpose);
    match (sharers.next(), sharers.next()) {
        (Some(first), Some(second)) => {
            Err(JobError::Usage(format!("{first} and {second} cannot both use standard {stream}")))
        }
        _ => Ok(()),
    }
}
