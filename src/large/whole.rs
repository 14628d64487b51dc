//! A run on a whole mesh in memory. Every output is opened first, so that an unwritable one costs no work.

use std::time::Instant;

use super::error::JobError;
use super::finished::{Event, Finished, OnEvent};
use super::machine::release_memory;
use super::need::{Need, backend_within};
use super::request::Paths;
use super::streams;
use crate::files::parts::Estimate;
use crate::files::{AtomicFile, BufferUsers, MeshFile, MeshOutput};
use crate::{Backend, Denoiser, Options, Progress, Warning};

/// A mesh that has been read, with its outputs open. It needs no device yet, so one can be set up meanwhile.
pub(super) struct Whole<'a> {
    paths: &'a Paths,
    options: Options,
    mesh: MeshFile,
    /// Whatever the denoiser that it is given.
    stays_on_cpu: bool,
    output: MeshOutput,
    extras: Vec<AtomicFile>,
    started: Instant,
    read_seconds: f64,
}

impl<'a> Whole<'a> {
    /// Opens the outputs, then reads the input and its mask.
    pub fn open(paths: &'a Paths, mut options: Options, users: BufferUsers) -> Result<Self, JobError> {
        let started = Instant::now();
        let mut output = streams::create_mesh(&paths.output)?.copy_textures(paths.copy_textures);
        output.users = users;
        let extras = paths.extras.iter().map(|extra| streams::create(&extra.path)).collect::<Result<_, _>>()?;

        let mesh = streams::read(&paths.input)?;
        if let Some(mask) = &paths.mask {
            options.mask = Some(mesh.mask(mask, options.invert_mask)?);
        }
        options.keep_normals = paths.extras.iter().any(|extra| extra.needs_normals);
        let read_seconds = started.elapsed().as_secs_f64();
        Ok(Self { paths, options, mesh, stays_on_cpu: false, output, extras, started, read_seconds })
    }

    /// Holds it to a bound, now that its mesh has been counted. `None` if it needs blocks after all.
    pub fn within(mut self, bound: u64, backend: Backend) -> Option<Self> {
        let backend = backend_within(bound, backend);
        self.stays_on_cpu = backend == Backend::Cpu;
        let need = Need::of(&Estimate::of(&self.mesh), self.paths, &self.options, backend);
        need.confine(&mut self.options, bound);
        let whole = Some(self).filter(|_| need.least <= bound);
        release_memory();
        whole
    }

    /// Denoises the mesh and writes every output.
    pub fn run(self, denoiser: &Denoiser, on_event: OnEvent) -> Result<Finished, JobError> {
        let Self { paths, mesh, .. } = self;
        let cpu = self.stays_on_cpu.then(|| Denoiser::new(Backend::Cpu, None)).transpose().map_err(JobError::Device)?;
        let format = self.output.format_for(&mesh);
        let stored = |points: Vec<[f64; 3]>| mesh.stored_positions(points, format);
        let progress = &mut |Progress { fraction }| {
            on_event(Event::Progress { stage: if fraction < 1.0 { "denoising" } else { "writing" }, fraction })
        };
        let denoised = cpu
            .as_ref()
            .unwrap_or(denoiser)
            .denoise_for_storage(mesh.positions(), mesh.triangles(), &self.options, &stored, progress)
            .map_err(|error| JobError::Solve(paths.input.clone(), error))?;

        // The mesh comes last, so that a run that fails has not replaced its input.
        let writing = Instant::now();
        for (extra, file) in paths.extras.iter().zip(self.extras) {
            (extra.write)(extra, &paths.input, &mesh, &denoised, file)?;
        }
        let of_reading: Vec<Warning> = mesh.warnings().iter().cloned().map(Warning::File).collect();
        let of_writing = mesh.save(&denoised.positions, self.output)?;
        Ok(Finished {
            paths: paths.clone(),
            vertices: mesh.positions().len() / 3,
            triangles: mesh.triangles().len() / 3,
            report: denoised.report.with_warnings(&of_reading, &of_writing),
            read_seconds: self.read_seconds,
            write_seconds: writing.elapsed().as_secs_f64(),
            total_seconds: self.started.elapsed().as_secs_f64(),
            blocks: None,
        })
    }
}
