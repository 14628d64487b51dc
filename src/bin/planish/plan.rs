//! Which files `planish denoise` reads, and where each result goes.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use planish::files::Format;
use planish::frontend::{Extras, with_extras};
use planish::large::{JobError, Paths, streams};

use crate::args::Denoise;

/// Each input's files. Makes the folders that they go in.
pub fn jobs(arguments: &Denoise) -> Result<Vec<Paths>, JobError> {
    let inputs = arguments.inputs.iter().map(|input| meshes_of(input)).collect::<Result<Vec<_>, _>>()?.concat();
    let has_folder = inputs != arguments.inputs;
    let takes_many = |path: &&PathBuf| inputs.len() > 1 || is_folder(path) || has_folder && !looks_like_a_file(path);
    let outputs = [
        Some(&arguments.output),
        arguments.preview.as_ref(),
        arguments.save_normals.as_ref(),
        arguments.save_deviation.as_ref(),
    ];
    let folders: Vec<&PathBuf> = outputs.into_iter().flatten().filter(takes_many).collect();
    if let Some(file) = folders.iter().find(|path| !is_folder(path) && looks_like_a_file(path)) {
        let (file, count) = (streams::output_name(file).display(), inputs.len());
        return Err(JobError::Usage(match &arguments.inputs[..] {
            [folder] => {
                format!("{} holds {count} meshes, which need a folder to write to, not {file}", folder.display())
            }
            _ => format!("{file}: several inputs need a folder to write to, not a file"),
        }));
    }
    if !folders.is_empty() && inputs.iter().any(|input| streams::is_standard(input)) {
        return Err(JobError::Usage(
            "standard input has no name to keep in a folder: give it a run and a file of its own".into(),
        ));
    }
    refuse_equal_names(&inputs)?;
    for folder in &folders {
        fs::create_dir_all(folder).map_err(|cause| JobError::writing(folder, cause))?;
    }

    let paths = |input: &PathBuf| {
        let place = |path: &PathBuf, suffix: &str| {
            let mut name = input.file_name().unwrap_or_default().to_owned();
            name.push(suffix);
            if folders.contains(&path) { path.join(name) } else { path.clone() }
        };
        let mut paths = Paths::new(input, place(&arguments.output, ""));
        (paths.mask, paths.copy_textures) = (arguments.solver.mask.clone(), arguments.copy_textures);
        let extras = Extras {
            normals: arguments.save_normals.as_ref().map(|path| place(path, ".normals.txt")),
            deviation: arguments.save_deviation.as_ref().map(|path| place(path, ".deviation.ply")),
            preview: arguments.preview.as_ref().map(|path| place(path, ".png")),
            view: arguments.view,
        };
        with_extras(paths, extras)
    };
    inputs.iter().map(paths).collect()
}

/// The input itself or, for a folder, the meshes in it by name. Hidden files, such as macOS's `._scan.ply`, are none.
fn meshes_of(input: &Path) -> Result<Vec<PathBuf>, JobError> {
    if streams::is_standard(input) || !input.is_dir() {
        return Ok(vec![input.into()]);
    }
    let entries = fs::read_dir(input).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|cause| JobError::reading(input, cause))?.into_iter();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let (folders, mut meshes): (Vec<_>, Vec<_>) = visible.map(|entry| entry.path()).partition(|path| path.is_dir());
    meshes.retain(|path| Format::from_path(path).is_some());
    meshes.sort();
    if meshes.is_empty() {
        let deeper =
            format!(", and its subfolders are not searched: name them, as in {}", input.join("*").join("").display());
        let cause = format!(
            "the folder holds no PLY, OBJ, STL, OFF, glTF or VTK file{}",
            if folders.is_empty() { "" } else { &deeper }
        );
        return Err(JobError::reading(input, io::Error::new(io::ErrorKind::NotFound, cause)));
    }
    Ok(meshes)
}

fn refuse_equal_names(inputs: &[PathBuf]) -> Result<(), JobError> {
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let mut seen = HashMap::new();
    for input in inputs {
        let name = input.file_name().unwrap_or_default();
        if let Some(first) = seen.insert(if ignores_case { name.to_ascii_lowercase() } else { name.to_owned() }, input)
        {
            let (first, second) = (first.display(), input.display());
            return Err(JobError::Usage(format!("{first} and {second} would be written to the same file")));
        }
    }
    Ok(())
}

pub fn is_folder(path: &Path) -> bool {
    !streams::is_standard(path) && (path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator))
}

fn looks_like_a_file(path: &Path) -> bool {
    path.exists()
        || streams::is_standard(path)
        || Format::from_path(path).is_some()
        || matches!(path.extension().and_then(OsStr::to_str), Some("png" | "txt"))
}
