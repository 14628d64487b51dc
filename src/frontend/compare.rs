//! Compares a mesh file with its truth.

use std::path::Path;

use super::outputs::{has_extension, measurable, save};
use super::picture;
use crate::evaluate::{Comparison, compare};
use crate::files::{AtomicFile, MeshFile, MeshOutput};
use crate::large::overwriting::refuse_to_overwrite;
use crate::large::{JobError, streams};

/// Two files, compared.
#[derive(Debug)]
pub struct Compared {
    /// The figures.
    pub comparison: Comparison,
    /// What the user should know, a line each.
    pub warnings: Vec<String>,
}

enum ErrorMap {
    Picture(AtomicFile),
    Coloured(MeshOutput),
}

/// Compares a mesh file with its truth, and writes the error map as the extension of `error_map` says.
pub fn compare_files(mesh_path: &Path, truth_path: &Path, error_map: Option<&Path>) -> Result<Compared, JobError> {
    streams::refuse_to_share("input", &[("the mesh", Some(mesh_path)), ("the truth", Some(truth_path))])?;
    let error_map = error_map.map(|path| {
        refuse_to_overwrite(&[mesh_path, truth_path], &[], [(path, None)])?;
        if has_extension(path, "png") {
            Ok(ErrorMap::Picture(AtomicFile::create(path)?))
        } else if has_extension(path, "ply") {
            Ok(ErrorMap::Coloured(MeshOutput::create(path)?))
        } else {
            Err(JobError::Usage(format!("{}: the error map's name must end in .png or .ply", path.display())))
        }
    });
    let error_map = error_map.transpose()?;

    let (mesh_file, truth_file) = (streams::read(mesh_path)?, streams::read(truth_path)?);
    let mut warnings = mesh_file.warnings().to_vec();
    warnings.extend(truth_file.warnings().iter().map(|warning| format!("in the truth, {warning}")));
    // How a concave polygon is cut depends on its positions, and both must be cut alike.
    let triangles = if mesh_file.same_faces(&truth_file) { truth_file.triangles() } else { mesh_file.triangles() };
    let mesh = measurable(mesh_path, mesh_file.positions(), triangles)?;
    let truth = measurable(truth_path, truth_file.positions(), truth_file.triangles())?;
    let comparison = compare(mesh, truth).map_err(|error| JobError::invalid(mesh_path, error))?;
    if triangles != truth_file.triangles() {
        warnings.push("the meshes number their vertices differently; faces are matched by their order".to_owned());
    }

    match error_map {
        Some(ErrorMap::Picture(file)) => {
            save(file, |writer| picture::error_map(mesh, truth, &comparison).write_png(writer))?
        }
        Some(ErrorMap::Coloured(output)) => {
            let coloured = MeshFile::from_mesh(mesh_file.positions().to_vec(), triangles.to_vec())?
                .with_face_colors(picture::error_colours(&comparison))?;
            warnings.extend(coloured.write(coloured.positions(), output)?);
        }
        None => {}
    }
    Ok(Compared { comparison, warnings })
}
