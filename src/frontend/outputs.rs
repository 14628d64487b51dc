//! What the further outputs of a run and a comparison share.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::evaluate::Mesh;
use crate::files::{AtomicFile, Format, MeshFile, MeshOutput};
use crate::large::JobError;

pub(super) fn measurable<'a>(path: &Path, positions: &'a [f64], triangles: &'a [u32]) -> Result<Mesh<'a>, JobError> {
    Mesh::new(positions, triangles).map_err(|error| JobError::invalid(path, error))
}

pub(super) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

pub(super) fn holds_scalars(path: &Path) -> bool {
    matches!(Format::from_path(path), Some(Format::Ply | Format::Vtp | Format::Vtk))
}

/// Writes a new mesh with a number for each vertex.
pub(super) fn save_scalars(file: AtomicFile, mesh: MeshFile, name: &str, values: &[f64]) -> Result<(), JobError> {
    let mesh = mesh.with_vertex_scalars(name, &values.iter().map(|&value| value as f32).collect::<Vec<_>>())?;
    Ok(mesh.write(mesh.positions(), MeshOutput::new(file)?).map(drop)?)
}

pub(super) fn save(mut file: AtomicFile, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), JobError> {
    let path = file.path().to_owned();
    let mut writer = BufWriter::new(&mut file);
    write(&mut writer).and_then(|()| writer.flush()).map_err(|cause| JobError::writing(&path, cause))?;
    drop(writer);
    Ok(file.commit()?)
}
