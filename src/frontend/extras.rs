//! The outputs that a run can have beside its mesh: the filtered normals, and a preview.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use rayon::prelude::*;

use super::outputs::{has_extension, measurable, save};
use super::picture;
use crate::large::{Extra, JobError, Paths};

/// Adds a text file of the filtered normals, and a before-and-after picture.
///
/// # Errors
/// If the picture is not named as a PNG.
pub fn with_extras(mut paths: Paths, normals: Option<PathBuf>, preview: Option<PathBuf>) -> Result<Paths, JobError> {
    if let Some(preview) = preview.as_deref().filter(|path| !has_extension(path, "png")) {
        return Err(JobError::Usage(format!("{}: the preview's name must end in .png", preview.display())));
    }
    paths.extras.extend(normals.map(|path| Extra {
        option: "save_normals",
        path,
        needs_normals: true,
        bytes: |faces| (10 << 20) + 40 * faces,
        write: |_, _, denoised, file| {
            save(file, |writer| write_normals(denoised.normals.as_deref().unwrap_or_default(), writer))
        },
    }));
    paths.extras.extend(preview.map(|path| Extra {
        option: "preview",
        path,
        needs_normals: false,
        bytes: |faces| (23 << 20) + 100 * faces,
        write: |input, mesh, denoised, file| {
            let before = measurable(input, mesh.positions(), mesh.triangles())?;
            let after = measurable(input, &denoised.positions, mesh.triangles())?;
            save(file, |writer| picture::preview(before, after).write_png(writer))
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
