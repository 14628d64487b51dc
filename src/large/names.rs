//! What the names of files stand for. `-` is standard input or output.

use std::env;
use std::path::{Path, PathBuf};

pub(super) const STANDARD_INPUT: &str = "standard input";

/// Whether the name stands for a standard stream.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub fn input_name(path: &Path) -> &Path {
    if is_standard(path) { Path::new(STANDARD_INPUT) } else { path }
}

/// What messages call an output.
pub fn output_name(path: &Path) -> &Path {
    if is_standard(path) { Path::new("standard output") } else { path }
}

/// Whether an output is a pipe or a device.
pub(super) fn is_stream(output: &Path) -> bool {
    is_standard(output) || output.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Where the scratch folder of an output goes, unless the caller says.
pub(super) fn scratch_parent(output: &Path) -> PathBuf {
    if is_stream(output) { env::temp_dir() } else { folder_of(output) }
}

pub(super) fn folder_of(file: &Path) -> PathBuf {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).into()
}
