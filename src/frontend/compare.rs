//! Compares a mesh file, or saved normals, with a reference.

use std::path::{Path, PathBuf};

use super::outputs::{has_extension, holds_scalars, measurable, save, save_scalars};
use super::picture;
use crate::evaluate::{Comparison, angles_of_normals, compare, compare_to_surface};
use crate::files::{AtomicFile, MeshFile, MeshOutput, read_vectors};
use crate::large::overwriting::refuse_to_overwrite;
use crate::large::{JobError, streams};

/// What is wanted besides the figures.
#[derive(Debug, Default)]
pub struct Comparing {
    /// Whether to match by distance even if both have as many faces.
    pub nearest: bool,
    /// Each face's angle, as a picture or a coloured PLY.
    pub error_map: Option<PathBuf>,
    /// Each vertex's distance, as a picture or a mesh.
    pub distance_map: Option<PathBuf>,
    /// The direction that pictures look from.
    pub view: Option<[f64; 3]>,
}

/// Two files, compared.
#[derive(Debug)]
pub struct Compared {
    /// The figures. Normals have no vertices, so their distances are NaN.
    pub comparison: Comparison,
    /// Whether faces were matched by distance, and not by their order.
    pub is_nearest: bool,
    /// What the user should know, a line each.
    pub warnings: Vec<String>,
}

/// Compares a mesh file with a reference, and writes each map as its extension says.
pub fn compare_files(mesh_path: &Path, truth_path: &Path, wishes: &Comparing) -> Result<Compared, JobError> {
    streams::refuse_to_share("input", &[("the mesh", Some(mesh_path)), ("the reference", Some(truth_path))])?;
    let maps = [&wishes.error_map, &wishes.distance_map].into_iter().flatten();
    refuse_to_overwrite(&[mesh_path, truth_path], &[], maps.clone().map(|path| (&**path, None)))?;
    let open = |path: &Path, what: &str, suits: bool, endings: &str| match suits || has_extension(path, "png") {
        true => Ok(AtomicFile::create(path)?),
        false => Err(JobError::Usage(format!("{}: the {what} map's name must end in {endings}", path.display()))),
    };
    let error_map = wishes
        .error_map
        .as_deref()
        .map(|path| open(path, "error", has_extension(path, "ply"), ".png or .ply"))
        .transpose()?;
    let distance_map = wishes
        .distance_map
        .as_deref()
        .map(|path| open(path, "distance", holds_scalars(path), ".png, .ply, .vtp or .vtk"))
        .transpose()?;
    if let Some(normals) = read_vectors(mesh_path)? {
        return match maps.count() + usize::from(wishes.nearest) {
            0 => of_normals(mesh_path, &normals, truth_path),
            _ => Err(JobError::Usage(format!(
                "{}: normals have no positions to map or to match by",
                mesh_path.display()
            ))),
        };
    }

    let (mesh_file, truth_file) = (streams::read(mesh_path)?, streams::read(truth_path)?);
    let mut warnings = mesh_file.warnings().to_vec();
    warnings.extend(truth_file.warnings().iter().map(|warning| format!("in the truth, {warning}")));
    let is_nearest = wishes.nearest || mesh_file.triangles().len() != truth_file.triangles().len();
    // How a concave polygon is cut depends on its positions, and both must be cut alike.
    let triangles = if mesh_file.same_faces(&truth_file) { truth_file.triangles() } else { mesh_file.triangles() };
    let mesh = measurable(mesh_path, mesh_file.positions(), triangles)?;
    let truth = measurable(truth_path, truth_file.positions(), truth_file.triangles())?;
    let comparison = match is_nearest {
        true => compare_to_surface(mesh, truth),
        false => compare(mesh, truth).map_err(|error| JobError::invalid(mesh_path, error))?,
    };
    if !is_nearest && triangles != truth_file.triangles() {
        warnings.push("the meshes number their vertices differently; faces are matched by their order".to_owned());
    }

    match error_map {
        Some(file) if has_extension(file.path(), "png") => {
            save(file, |writer| picture::error_map(mesh, truth, &comparison, wishes.view).write_png(writer))?
        }
        Some(file) => {
            let coloured = MeshFile::from_mesh(mesh_file.positions().to_vec(), triangles.to_vec())?
                .with_face_colors(picture::error_colours(&comparison))?;
            warnings.extend(coloured.write(coloured.positions(), MeshOutput::new(file)?)?);
        }
        None => {}
    }
    match distance_map {
        Some(file) if has_extension(file.path(), "png") => {
            save(file, |writer| picture::distance_map(mesh, truth, &comparison, wishes.view).write_png(writer))?
        }
        Some(file) => {
            save_scalars(file, mesh_file.bare_copy(mesh_file.positions())?, "distance", &comparison.vertex_distances)?
        }
        None => {}
    }
    Ok(Compared { comparison, is_nearest, warnings })
}

fn of_normals(path: &Path, normals: &[f32], truth_path: &Path) -> Result<Compared, JobError> {
    let file = streams::read(truth_path)?;
    let angles =
        angles_of_normals(normals, measurable(truth_path, file.positions(), file.triangles())?).map_err(|_| {
            let (count, faces) = (normals.len() / 3, file.triangles().len() / 3);
            JobError::invalid(
                path,
                format!(
                    "there are {count} normals, but {} has {faces} triangles",
                    streams::input_name(truth_path).display()
                ),
            )
        })?;
    Ok(Compared { comparison: Comparison::of_angles(angles), is_nearest: false, warnings: file.warnings().to_vec() })
}
