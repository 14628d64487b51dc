//! Denoising and comparing from file to file. Every output is opened first, so that an unwritable one costs no work.

use std::fmt::Write as _;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use rayon::prelude::*;

use super::{Failure, picture, refuse_to_overwrite, streams};
use crate::evaluate::{Comparison, Mesh, compare};
use crate::files::{AtomicFile, BufferUsers, MeshFile, MeshOutput};
use crate::{Backend, Denoiser, Options, Progress, Report};

/// What one run reads and writes.
#[derive(Debug, Clone)]
pub struct Paths {
    /// The noisy mesh.
    pub input: PathBuf,
    /// The clean mesh, which may replace the input.
    pub output: PathBuf,
    /// The name of a vertex property, or a text file of weights.
    pub mask: Option<PathBuf>,
    /// Where the filtered normals go, as text.
    pub normals: Option<PathBuf>,
    /// Where the before-and-after picture goes.
    pub preview: Option<PathBuf>,
    /// Whether the files that the input links to are copied beside the output.
    pub copies_textures: bool,
}

/// A mesh that has been read, with its outputs open. It needs no device yet, so one can be set up meanwhile.
pub struct DenoiseJob {
    pub(super) paths: Paths,
    pub(super) options: Options,
    pub(super) mesh: MeshFile,
    /// Whatever the denoiser that it is given.
    pub(super) stays_on_cpu: bool,
    output: MeshOutput,
    normals: Option<AtomicFile>,
    preview: Option<AtomicFile>,
    started: Instant,
    read_seconds: f64,
}

/// A job whose files are written.
#[derive(Debug)]
pub struct Finished {
    /// What was read and written.
    pub paths: Paths,
    /// Vertices in the mesh.
    pub vertices: usize,
    /// Triangles in the mesh.
    pub triangles: usize,
    /// The solver's report, with the warnings of reading and writing added.
    pub report: Report,
    /// Wall seconds of reading.
    pub read_seconds: f64,
    /// Wall seconds of writing, and of drawing the preview.
    pub write_seconds: f64,
    /// Wall seconds from file to file.
    pub total_seconds: f64,
    /// How the run went, if it was in blocks.
    pub blocks: Option<super::blocks::InBlocks>,
}

impl DenoiseJob {
    /// Opens the outputs, then reads the input and its mask.
    pub(super) fn open(paths: Paths, mut options: Options, users: BufferUsers) -> Result<Self, Failure> {
        let started = Instant::now();
        if let Some(preview) = paths.preview.as_deref().filter(|path| !has_extension(path, "png")) {
            return Err(Failure::Usage(format!("{}: the preview's name must end in .png", preview.display())));
        }
        if paths.copies_textures && streams::is_standard(&paths.output) {
            return Err(Failure::Usage(
                "--copy-textures needs a folder to copy to, and standard output has none".into(),
            ));
        }
        let mut output = streams::create_mesh(&paths.output)?.copy_textures(paths.copies_textures);
        output.users = users;
        let normals = paths.normals.as_deref().map(streams::create).transpose()?;
        let preview = paths.preview.as_ref().map(AtomicFile::create).transpose()?;

        let mesh = streams::read(&paths.input)?;
        if let Some(mask) = &paths.mask {
            options.mask = Some(mesh.read_mask(mask)?);
        }
        options.keep_normals = normals.is_some();
        Ok(Self {
            paths,
            options,
            mesh,
            stays_on_cpu: false,
            output,
            normals,
            preview,
            started,
            read_seconds: started.elapsed().as_secs_f64(),
        })
    }

    /// Denoises the mesh and writes every output.
    pub fn run(
        self,
        denoiser: &Denoiser,
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Finished, Failure> {
        let Self { paths, mesh, .. } = self;
        let cpu = self.stays_on_cpu.then(|| Denoiser::new(Backend::Cpu, None)).transpose().map_err(Failure::Device)?;
        let denoised = cpu
            .as_ref()
            .unwrap_or(denoiser)
            .denoise_with_progress(mesh.positions(), mesh.triangles(), &self.options, progress)
            .map_err(|error| Failure::Solve(paths.input.clone(), error))?;

        // The mesh comes last, so that a run that fails has not replaced its input.
        let writing = Instant::now();
        if let (Some(file), Some(normals)) = (self.normals, &denoised.normals) {
            save(file, |writer| write_normals(normals, writer))?;
        }
        if let Some(file) = self.preview {
            let before = measurable(&paths.input, mesh.positions(), mesh.triangles())?;
            let after = measurable(&paths.input, &denoised.positions, mesh.triangles())?;
            save(file, |writer| picture::preview(before, after).write_png(writer))?;
        }
        let mut report = denoised.report;
        report.warnings.splice(..0, mesh.warnings().iter().cloned());
        report.warnings.extend(mesh.write(&denoised.positions, self.output)?);
        Ok(Finished {
            paths,
            vertices: mesh.positions().len() / 3,
            triangles: mesh.triangles().len() / 3,
            report,
            read_seconds: self.read_seconds,
            write_seconds: writing.elapsed().as_secs_f64(),
            total_seconds: self.started.elapsed().as_secs_f64(),
            blocks: None,
        })
    }
}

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
pub fn compare_files(mesh_path: &Path, truth_path: &Path, error_map: Option<&Path>) -> Result<Compared, Failure> {
    streams::refuse_to_share("input", &[("the mesh", Some(mesh_path)), ("the truth", Some(truth_path))])?;
    let error_map = error_map.map(|path| {
        refuse_to_overwrite(&[mesh_path, truth_path], &[], [(path, None)])?;
        if has_extension(path, "png") {
            Ok(ErrorMap::Picture(AtomicFile::create(path)?))
        } else if has_extension(path, "ply") {
            Ok(ErrorMap::Coloured(MeshOutput::create(path)?))
        } else {
            Err(Failure::Usage(format!("{}: the error map's name must end in .png or .ply", path.display())))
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
    let comparison = compare(mesh, truth).map_err(|error| Failure::Evaluate(mesh_path.into(), error))?;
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

fn measurable<'a>(path: &Path, positions: &'a [f64], triangles: &'a [u32]) -> Result<Mesh<'a>, Failure> {
    Mesh::new(positions, triangles).map_err(|error| Failure::Evaluate(path.into(), error))
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn save(mut file: AtomicFile, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let path = file.path().to_owned();
    let mut writer = BufWriter::new(&mut file);
    write(&mut writer).and_then(|()| writer.flush()).map_err(|cause| Failure::writing(&path, cause))?;
    drop(writer);
    Ok(file.commit()?)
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
