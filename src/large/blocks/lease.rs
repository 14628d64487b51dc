//! Starts a job, and keeps its folders.

use std::fs;
use std::path::Path;

use super::job::Job;
use super::state::{Entry, State};
use crate::files::MeshOutput;
use crate::large::allotment::Allotment;
use crate::large::error::JobError;
use crate::large::folder::Folder;
use crate::large::names::{folder_of, is_stream, scratch_parent};
use crate::large::need::{Need, backend_within, refusal};
use crate::large::request::{Paths, Resources};
use crate::{Backend, Options};

/// A [`Job`]'s folders. They are removed when it is dropped, and by a later run if this process is killed.
#[derive(Debug)]
pub struct Lease {
    scratch: Folder,
    _drafts: Folder,
}

impl Lease {
    /// Checks the outputs and the space for them, and starts a job on the files, of which there is at least one.
    pub(crate) fn start(
        files: &[Paths],
        options: &Options,
        backend: Backend,
        resources: &Resources,
    ) -> Result<Self, JobError> {
        let (first, allotment) = (&files[0], Allotment::new(resources, backend, files.len())?);
        check_wishes(files, options, backend, resources)?;
        let entry = |paths: &Paths| {
            // Opening a pipe to try it would end its reader's input.
            let is_stream = is_stream(&paths.output);
            if !is_stream {
                MeshOutput::create(&paths.output)?;
            }
            Ok(Entry {
                input: paths.input.clone().into(),
                output: paths.output.clone().into(),
                is_stream,
                ..Entry::default()
            })
        };
        let entries: Vec<Entry> = files.iter().map(entry).collect::<Result<_, JobError>>()?;

        let beside = (!entries[0].is_stream).then(|| folder_of(&first.output));
        let parent = resources.scratch.clone().unwrap_or_else(|| scratch_parent(&first.output));
        let create = |parent: &Path| {
            fs::create_dir_all(parent)
                .and_then(|()| Folder::create(parent))
                .map_err(|cause| JobError::writing(parent, cause))
        };
        let (scratch, drafts) = (create(&parent)?, create(beside.as_ref().unwrap_or(&parent))?);
        let state = State {
            allotment,
            drafts: drafts.path.clone().into(),
            mask: first.mask.clone().map(Into::into),
            copies_textures: first.copy_textures,
            files: entries,
            parts: Vec::new(),
            surface: Default::default(),
        };
        Job::start(&scratch.path, state)?;
        Ok(Self { scratch, _drafts: drafts })
    }

    /// What [`Job::open`] takes.
    pub fn folder(&self) -> &Path {
        &self.scratch.path
    }
}

/// Refuses what blocks cannot give.
fn check_wishes(files: &[Paths], options: &Options, backend: Backend, resources: &Resources) -> Result<(), JobError> {
    let (first, spelling) = (&files[0], resources.spelling);
    let shared = |paths: &Paths| (folder_of(&paths.output), paths.mask.clone(), paths.copy_textures);
    if let Some(other) = files.iter().find(|other| shared(other) != shared(first)) {
        let (first, other) = (first.input.display(), other.input.display());
        let shared = format!("their outputs' folder, their mask and {}", spelling.of("copy_textures"));
        return Err(JobError::Usage(format!("{first} and {other} are joined, so they must share {shared}")));
    }
    let Some(option) = refusal(first, options) else { return Ok(()) };
    let wanted = if option == "mask" { "a mask in an array".into() } else { spelling.of(option) };
    let cause = format!("{wanted} needs the whole mesh in memory");
    // One file of a batch may be too large where the next is not.
    let bound = resources.total_memory.filter(|_| files.len() == 1);
    let need_under = |bound| Some(Need::of_file(first, options, backend_within(bound, backend), u64::MAX)?.least);
    Err(match bound.and_then(need_under).and_then(need_under) {
        Some(need) => JobError::invalid(&first.input, format!("{cause}: {}", spelling.allowing(need))),
        None => JobError::Usage(format!("{cause}, so it cannot go with a run in blocks")),
    })
}
