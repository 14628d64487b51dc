//! What all the files of one run share.

use std::collections::BTreeSet;
use std::path::Path;

use super::blocks::{self, Resources, Route};
use super::{DenoiseJob, Failure, Finished, Paths, refuse_to_overwrite};
use crate::files::BufferUsers;
use crate::{Backend, Options};

/// A run on one file or many, each by itself or all as one surface.
pub struct Batch {
    /// What it may use.
    pub resources: Resources,
    users: BufferUsers,
}

impl Batch {
    /// Checks the outputs against all inputs, and clears what killed runs have left where this one will write.
    ///
    /// # Errors
    /// As [`refuse_to_overwrite`].
    pub fn new(files: &[Paths], resources: Resources) -> Result<Self, Failure> {
        let meshes: Vec<&Path> = files.iter().map(|paths| &*paths.input).collect();
        let mask = files.first().and_then(|paths| paths.mask.as_deref());
        let outputs = files.iter().flat_map(|paths| {
            let extras = paths.normals.iter().chain(&paths.preview).map(|extra| (&**extra, None));
            [(&*paths.output, Some(&*paths.input))].into_iter().chain(extras)
        });
        refuse_to_overwrite(&meshes, mask.as_slice(), outputs)?;
        let folders: BTreeSet<_> = files.iter().map(|paths| blocks::scratch_parent(&paths.output)).collect();
        folders.iter().chain(&resources.scratch).for_each(|folder| blocks::sweep(folder));
        Ok(Self { resources, users: BufferUsers::default() })
    }

    /// Reads a mesh, unless the `route` or what the file turns out to hold calls for blocks.
    ///
    /// # Errors
    /// As [`DenoiseJob::open`].
    pub fn open(
        &self,
        paths: &Paths,
        route: &Route,
        options: Options,
        backend: Backend,
    ) -> Result<Option<DenoiseJob>, Failure> {
        let Route::InMemory(_) = route else { return Ok(None) };
        let job = DenoiseJob::open(paths.clone(), options, self.users.clone())?;
        Ok(blocks::within_bound(job, backend, &self.resources))
    }

    /// Takes note of what a run in blocks has written.
    pub fn note(&self, finished: &[Finished]) {
        finished.iter().for_each(|file| self.users.note(&file.paths.output));
    }
}
