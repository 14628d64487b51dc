//! The front door: checks a run's files, and sends each surface through memory or through blocks.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, RangeBounds};
use std::path::Path;

use super::blocks::{self, Lease};
use super::error::JobError;
use super::finished::{Event, Finished, OnEvent};
use super::folder::sweep;
use super::names::{is_standard, scratch_parent};
use super::need::goes_in_memory;
use super::overwriting::refuse_to_overwrite;
use super::request::{Paths, Resources};
use super::whole::Whole;
use crate::files::BufferUsers;
use crate::{Backend, Denoiser, Options, Warning};

/// Denoises the `files` as one surface, so that they still meet, and writes each back as itself. `on_event` is called
/// often, on the calling thread. The [module's documentation](super) has an example.
///
/// # Errors
/// As [`Batch::new`] and [`Batch::denoise`].
pub fn denoise(
    files: Vec<Paths>,
    denoiser: &Denoiser,
    options: &Options,
    resources: Resources,
    on_event: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<Vec<Finished>, JobError> {
    Batch::new(files, resources)?.denoise(.., denoiser, options, on_event)
}

/// Files whose outputs have been checked against all their inputs. Any range of them can be denoised as one surface.
#[derive(Debug)]
pub struct Batch {
    files: Vec<Paths>,
    resources: Resources,
    users: BufferUsers,
}

impl Batch {
    /// Also clears what killed runs have left where this one will write.
    ///
    /// # Errors
    /// If an output would replace another output, an input other than its own, or a file that an input links to.
    pub fn new(files: Vec<Paths>, resources: Resources) -> Result<Self, JobError> {
        if files.iter().any(|paths| paths.copy_textures && is_standard(&paths.output)) {
            let option = resources.spelling.of("copy_textures");
            return Err(JobError::Usage(format!("{option} needs a folder to copy to, and standard output has none")));
        }
        let meshes: Vec<&Path> = files.iter().map(|paths| &*paths.input).collect();
        let mut masks: Vec<&Path> = files.iter().filter_map(|paths| paths.mask.as_deref()).collect();
        masks.dedup();
        let outputs = files.iter().flat_map(|paths| {
            let extras = paths.extras.iter().map(|extra| (&*extra.path, None));
            [(&*paths.output, Some(&*paths.input))].into_iter().chain(extras)
        });
        refuse_to_overwrite(&meshes, &masks, outputs)?;
        let folders: BTreeSet<_> = files.iter().map(|paths| scratch_parent(&paths.output)).collect();
        folders.iter().chain(&resources.scratch).for_each(|folder| sweep(folder));
        Ok(Self { files, resources, users: BufferUsers::default() })
    }

    /// Those that it was made from.
    pub fn files(&self) -> &[Paths] {
        &self.files
    }

    /// Denoises a range of the files as one surface, and returns a report for each. Files that are joined must share
    /// their outputs' folder, their mask and `copy_textures`.
    ///
    /// # Errors
    /// If a file is bad, the memory or the disk is too small, or the solver fails or is stopped. No output has then been
    /// replaced.
    pub fn denoise(
        &self,
        surface: impl RangeBounds<usize>,
        denoiser: &Denoiser,
        options: &Options,
        mut on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Vec<Finished>, JobError> {
        let route = self.route(surface, options, denoiser.backend())?;
        if let Some(warning) = &route.warning {
            let _ = on_event(Event::Warning(warning));
        }
        route.open()?.run(denoiser, &mut on_event)
    }

    /// Starts a [`Job`](super::Job) on a range of the files, for your own executor. Its tasks will run on `backend`.
    ///
    /// # Errors
    /// If an option is out of range, an output cannot be written, or the memory or the disk is too small.
    pub fn lease(
        &self,
        surface: impl RangeBounds<usize>,
        options: &Options,
        backend: Backend,
    ) -> Result<Lease, JobError> {
        Lease::start(self.surface(surface, options)?, options, backend, &self.resources)
    }

    /// The first step of [`denoise`](Self::denoise), for one who sets up the device while the file is read.
    #[doc(hidden)]
    pub fn route<'a>(
        &'a self,
        surface: impl RangeBounds<usize>,
        options: &'a Options,
        backend: Backend,
    ) -> Result<Route<'a>, JobError> {
        let (files, mut confined) = (self.surface(surface, options)?, options.clone());
        let (in_memory, warning) = match files {
            [paths] => goes_in_memory(paths, &mut confined, backend, &self.resources),
            _ => (false, None),
        };
        Ok(Route { batch: self, files, options, backend, in_memory: in_memory.then_some(confined), warning })
    }

    fn surface(&self, range: impl RangeBounds<usize>, options: &Options) -> Result<&[Paths], JobError> {
        let files = self.files.get((range.start_bound().cloned(), range.end_bound().cloned())).unwrap_or_default();
        let first = files.first().ok_or_else(|| JobError::Usage("there are no inputs".into()))?;
        options.validate().map_err(|error| JobError::Solve(first.input.clone(), error))?;
        Ok(files)
    }
}

/// The way that a surface is expected to go.
pub struct Route<'a> {
    batch: &'a Batch,
    files: &'a [Paths],
    options: &'a Options,
    backend: Backend,
    /// The options for a run in memory, if it is one.
    in_memory: Option<Options>,
    /// Why it may fail, or goes through blocks unasked.
    pub warning: Option<Warning>,
}

impl<'a> Route<'a> {
    /// Whether nothing keeps the mesh from memory, or a driver from being loaded for it.
    pub fn has_room(&self) -> bool {
        self.in_memory.is_some() && self.batch.resources.total_memory.is_none()
    }

    /// Reads the mesh, if it is expected to fit.
    ///
    /// # Errors
    /// If an output cannot be opened, or the input cannot be read.
    pub fn open(mut self) -> Result<Opened<'a>, JobError> {
        let open = |options| Whole::open(&self.files[0], options, self.batch.users.clone());
        let mut whole = self.in_memory.take().map(open).transpose()?;
        if let Some(bound) = self.batch.resources.total_memory {
            whole = whole.and_then(|whole| whole.within(bound, self.backend));
        }
        Ok(Opened { route: self, whole })
    }
}

/// A surface that waits for its device.
pub struct Opened<'a> {
    route: Route<'a>,
    whole: Option<Whole<'a>>,
}

impl Opened<'_> {
    /// Whether it will have scratch data.
    pub fn is_in_blocks(&self) -> bool {
        self.whole.is_none()
    }

    /// The last step of [`Batch::denoise`].
    ///
    /// # Errors
    /// As that.
    pub fn run(self, denoiser: &Denoiser, on_event: OnEvent) -> Result<Vec<Finished>, JobError> {
        if let Some(whole) = self.whole {
            return Ok(vec![whole.run(denoiser, on_event)?]);
        }
        let Route { batch, files, options, backend, .. } = self.route;
        let lease = Lease::start(files, options, backend, &batch.resources)?;
        let finished = blocks::run(&lease, denoiser, options, on_event)?;
        finished.iter().for_each(|file| batch.users.note(&file.paths.output));
        Ok(finished)
    }
}
