//! No output may replace a file that the run reads, that it writes as well, or that an input links to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::error::JobError;
use super::names::is_standard;
use crate::files::parts::linked_files;

/// Each of the `outputs` comes with the one input that it may replace, if any. `others` are inputs that are no meshes.
///
/// # Errors
/// If an output would replace any other file of the run.
pub fn refuse_to_overwrite<'a>(
    meshes: &[&Path],
    others: &[&Path],
    outputs: impl IntoIterator<Item = (&'a Path, Option<&'a Path>)>,
) -> Result<(), JobError> {
    let in_use =
        |output: &Path| JobError::Usage(format!("{}: this run already reads or writes that file", output.display()));
    // By where each leads: its name, and whether its own input is there.
    let mut written: HashMap<PathBuf, (&Path, bool)> = HashMap::new();
    for (output, own_input) in outputs {
        let Some(file) = resolve(output) else { continue };
        let is_in_place = own_input.and_then(resolve).as_ref() == Some(&file);
        if written.insert(file, (output, is_in_place)).is_some() {
            return Err(in_use(output));
        }
    }
    written.retain(|file, (_, is_in_place)| !*is_in_place && file.exists());
    // Finding the links means reading all of an OBJ.
    if written.is_empty() {
        return Ok(());
    }
    if let Some((output, _)) = meshes.iter().chain(others).find_map(|input| written.get(&resolve(input)?)) {
        return Err(in_use(output));
    }
    for mesh in meshes.iter().filter(|mesh| !is_standard(mesh)) {
        if let Some((output, _)) = linked_files(mesh).iter().find_map(|file| written.get(file)) {
            let (output, mesh) = (output.display(), mesh.display());
            return Err(JobError::Usage(format!("{output}: {mesh} links to that file: choose another name")));
        }
    }
    Ok(())
}

/// `None` for a stream. A file that is yet to be written has no canonical path, but its folder has.
fn resolve(path: &Path) -> Option<PathBuf> {
    if is_standard(path) || path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return None;
    }
    let path = std::path::absolute(path).ok()?;
    path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
}
