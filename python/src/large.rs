//! Batches of files, and their jobs one task at a time, for a scheduler to call.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;

use planish::frontend::{Extras, certain_backend, with_extras};
use planish::large::{self, Paths, Resources};
use planish::present::words::{self, BACKENDS, Spelling, choose};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::detach::detached_on;
use crate::{Device, errors, options, reports};

/// The attributes of `planish._files.Request`.
#[derive(FromPyObject)]
pub struct Request {
    files: Vec<(PathBuf, PathBuf)>,
    mask: Option<PathBuf>,
    normals: Option<PathBuf>,
    deviation: Option<PathBuf>,
    preview: Option<PathBuf>,
    view: Option<String>,
    copy_textures: bool,
    total_memory: Option<String>,
    task_memory: Option<u64>,
    scratch: Option<PathBuf>,
}

impl Request {
    fn read(self) -> PyResult<(Vec<Paths>, Resources)> {
        let bound = self.total_memory.map(|size| words::size(&size)).transpose();
        let mut resources = Resources::default();
        resources.total_memory = bound.map_err(|cause| errors::option("total_memory", cause))?;
        (resources.task_memory, resources.scratch) = (self.task_memory, self.scratch);
        resources.spelling = Spelling::Keywords;
        let extras = Extras {
            normals: self.normals,
            deviation: self.deviation,
            preview: self.preview,
            view: options::view(self.view)?,
        };
        let paths = |(input, output)| {
            let mut paths = Paths::new(input, output);
            (paths.mask, paths.copy_textures) = (self.mask.clone(), self.copy_textures);
            with_extras(paths, extras.clone())
        };
        Ok((self.files.into_iter().map(paths).collect::<Result<_, _>>().map_err(errors::job)?, resources))
    }
}

/// What the surfaces of one call share. Making it checks all outputs against all inputs.
#[pyclass(frozen, module = "planish._native")]
pub struct Batch(pub large::Batch);

#[pymethods]
impl Batch {
    #[new]
    fn new(py: Python, request: Request) -> PyResult<Self> {
        let (files, resources) = request.read()?;
        detached_on(py, 1, || large::Batch::new(files, resources))?.map(Self).map_err(errors::job)
    }
}

/// Keeps a job's folders until it is released.
#[pyclass(frozen, module = "planish._native")]
pub struct Lease {
    held: Mutex<Option<large::Lease>>,
    #[pyo3(get)]
    folder: PathBuf,
}

#[pymethods]
impl Lease {
    #[new]
    fn new(
        py: Python,
        batch: &Batch,
        first: usize,
        end: usize,
        options: &Bound<PyDict>,
        backend: &str,
        adapter: Option<&str>,
    ) -> PyResult<Self> {
        let options = options::read(options)?;
        let backend = choose(BACKENDS, backend).map_err(|cause| errors::option("backend", cause))?;
        let start = || batch.0.lease(first..end, &options, certain_backend(backend, adapter));
        let lease = py.detach(start).map_err(errors::job)?;
        Ok(Self { folder: lease.folder().into(), held: Mutex::new(Some(lease)) })
    }

    fn release(&self, py: Python) {
        py.detach(|| drop(self.held.lock().map(|mut held| held.take())));
    }
}

/// A job once so many stages have been closed.
#[pyclass(frozen, module = "planish._native")]
pub struct Job(large::Job);

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python, folder: PathBuf, closed: usize) -> PyResult<Self> {
        py.detach(|| large::Job::open(&folder, closed)).map(Self).map_err(errors::job)
    }

    /// Closes a stage, unless that has been done, and returns the job at the next.
    #[staticmethod]
    fn close(py: Python, folder: PathBuf, closed: usize, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::read(options)?;
        detached_on(py, 1, || large::Job::open(&folder, closed)?.close(&options))?.map(Self).map_err(errors::job)
    }

    /// The stage's name and number of tasks, and the progress before and after it. `None` once the job is done.
    fn stage(&self) -> Option<(&'static str, usize, f32, f32)> {
        self.0.tasks().map(|tasks| (self.0.name(), tasks, self.0.progress(0.0).fraction, self.0.progress(1.0).fraction))
    }

    /// What the user should hear before the stage starts.
    fn warnings(&self) -> Vec<String> {
        reports::worded(self.0.warning())
    }

    /// On one thread, as the scheduler runs a task on each of the `threads` that the machine has.
    fn run_task(
        &self,
        py: Python,
        task: usize,
        device: &Device,
        threads: usize,
        options: &Bound<PyDict>,
    ) -> PyResult<()> {
        let options = options::read(options)?;
        detached_on(py, 1, || self.0.run_task(task, &device.0, threads, &options, |_| ControlFlow::Continue(())))?
            .map_err(errors::job)
    }

    /// `None` until the job is done.
    fn reports(&self) -> Option<reports::Told> {
        self.0.finished().map(|finished| reports::of_files(finished, &[]))
    }
}
