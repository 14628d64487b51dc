//! The outputs that a run can have beside its mesh: the filtered normals, each vertex's move, and a preview.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use rayon::prelude::*;

use super::outputs::{has_extension, holds_scalars, measurable, save, save_scalars};
use super::picture;
use crate::evaluate::deviations;
use crate::large::{Extra, JobError, Paths};

/// The further files that are wanted.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// A text file of the filtered normals.
    pub normals: Option<PathBuf>,
    /// The result with each vertex's signed move.
    pub deviation: Option<PathBuf>,
    /// A before-and-after picture.
    pub preview: Option<PathBuf>,
    /// The direction that it looks from.
    pub view: Option<[f64; 3]>,
}

/// # Errors
/// If one is not named as a file that can hold it.
pub fn with_extras(mut paths: Paths, Extras { normals, deviation, preview, view }: Extras) -> Result<Paths, JobError> {
    if let Some(preview) = preview.as_deref().filter(|path| !has_extension(path, "png")) {
        return Err(JobError::Usage(format!("{}: the preview's name must end in .png", preview.display())));
    }
    if let Some(deviation) = deviation.as_deref().filter(|path| !holds_scalars(path)) {
        return Err(JobError::Usage(format!(
            "{}: the deviation's name must end in .ply, .vtp or .vtk",
            deviation.display()
        )));
    }
    paths.extras.extend(normals.map(|path| Extra {
        option: "save_normals",
        path,
        needs_normals: true,
        bytes: |faces| (10 << 20) + 40 * faces,
        view: None,
        write: |_, _, _, denoised, file| {
            save(file, |writer| write_normals(denoised.normals.as_deref().unwrap_or_default(), writer))
        },
    }));
    paths.extras.extend(deviation.map(|path| Extra {
        option: "save_deviation",
        path,
        needs_normals: false,
        bytes: |faces| (10 << 20) + 140 * faces,
        view: None,
        write: |_, input, mesh, denoised, file| {
            let moves = deviations(measurable(input, mesh.positions(), mesh.triangles())?, &denoised.positions);
            save_scalars(
                file,
                mesh.bare_copy(&denoised.positions)?,
                "deviation",
                &moves.map_err(|error| JobError::invalid(input, error))?,
            )
        },
    }));
    paths.extras.extend(preview.map(|path| Extra {
        option: "preview",
        path,
        needs_normals: false,
        bytes: |faces| (23 << 20) + 100 * faces,
        view,
        write: |extra, input, mesh, denoised, file| {
            let before = measurable(input, mesh.positions(), mesh.triangles())?;
            let after = measurable(input, &denoised.positions, mesh.triangles())?;
            save(file, |writer| picture::preview(before, after, extra.view).write_png(writer))
        },
    }));
    Ok(paths)
}

fn write_normals(normals: &[f32], writer: &mut dyn Write) -> io::Result<()> {
    const LINES: usize = 1 << 13;
    let text = |normals: &[[f32; 3]]| {
        let mut text = String::with_capacity(normals.len() * 36);
        normals.iter().try_for_each(|[x, y, z]| writeln!(text, "{x} {y} {z}")).map(|()| text).map_err(io::Error::other)
    };
    for batch in normals.as_chunks().0.chunks(32 * LINES) {
        let texts: Vec<String> = batch.par_chunks(LINES).map(text).collect::<io::Result<_>>()?;
        texts.iter().try_for_each(|text| writer.write_all(text.as_bytes()))?;
    }
    Ok(())
}
