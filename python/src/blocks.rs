//! Runs in blocks, one task at a time, for a scheduler to call.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;

use planish::command::blocks::{self, Resources};
use planish::command::words::{self, BACKENDS, choose};
use planish::command::{self, Finished, Paths, json};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::detach::detached_on;
use crate::{Device, errors, options};

/// The attributes of `planish._files.Request`.
#[derive(FromPyObject)]
pub struct Request {
    files: Vec<(PathBuf, PathBuf)>,
    mask: Option<PathBuf>,
    normals: Option<PathBuf>,
    preview: Option<PathBuf>,
    copy_textures: bool,
    total_memory: Option<String>,
    task_memory: Option<u64>,
    scratch: Option<PathBuf>,
}

impl Request {
    pub fn read(self) -> PyResult<(Vec<Paths>, Resources)> {
        let Self { files, mask, normals, preview, copy_textures, total_memory, task_memory, scratch } = self;
        let total_memory = total_memory
            .map(|size| words::size(&size))
            .transpose()
            .map_err(|cause| errors::option("total_memory", cause))?;
        let paths = |(input, output)| Paths {
            input,
            output,
            mask: mask.clone(),
            normals: normals.clone(),
            preview: preview.clone(),
            copies_textures: copy_textures,
        };
        if files.is_empty() {
            return Err(errors::value("there are no inputs"));
        }
        Ok((files.into_iter().map(paths).collect(), Resources { total_memory, task_memory, scratch }))
    }
}

pub fn reports(finished: &[Finished]) -> String {
    format!("[{}]", finished.iter().map(|file| json::finished(file).to_string()).collect::<Vec<_>>().join(","))
}

/// What the surfaces of one call share. Making it checks all outputs against all inputs.
#[pyclass(frozen, module = "planish._native")]
pub struct Batch(pub command::Batch);

#[pymethods]
impl Batch {
    #[new]
    fn new(py: Python, request: Request) -> PyResult<Self> {
        let (files, resources) = request.read()?;
        detached_on(py, 1, || command::Batch::new(&files, resources))?.map(Self).map_err(errors::job)
    }
}

/// Keeps a job's folders until it is released.
#[pyclass(frozen, module = "planish._native")]
pub struct Lease {
    held: Mutex<Option<blocks::Lease>>,
    #[pyo3(get)]
    folder: PathBuf,
}

#[pymethods]
impl Lease {
    #[new]
    fn new(
        py: Python,
        request: Request,
        options: &Bound<PyDict>,
        backend: &str,
        adapter: Option<&str>,
    ) -> PyResult<Self> {
        let ((files, resources), options) = (request.read()?, options::read(options)?);
        let backend = choose(BACKENDS, backend).map_err(|cause| errors::option("backend", cause))?;
        let start = || blocks::Lease::start(&files, &options, blocks::certain_backend(backend, adapter), &resources);
        let lease = py.detach(start).map_err(errors::job)?;
        Ok(Self { folder: lease.folder().into(), held: Mutex::new(Some(lease)) })
    }

    fn release(&self, py: Python) {
        py.detach(|| drop(self.held.lock().map(|mut held| held.take())));
    }
}

/// A job once so many stages have been closed.
#[pyclass(frozen, module = "planish._native")]
pub struct Job(blocks::Job);

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python, folder: PathBuf, closed: usize) -> PyResult<Self> {
        py.detach(|| blocks::Job::open(&folder, closed)).map(Self).map_err(errors::job)
    }

    /// Closes a stage, unless that has been done, and returns the job at the next.
    #[staticmethod]
    fn close(py: Python, folder: PathBuf, closed: usize, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::read(options)?;
        detached_on(py, 1, || blocks::Job::open(&folder, closed)?.close(&options))?.map(Self).map_err(errors::job)
    }

    /// The stage's name and number of tasks, and the progress before and after it. `None` once the job is done.
    fn stage(&self) -> Option<(&'static str, usize, f32, f32)> {
        self.0.tasks().map(|tasks| (self.0.name(), tasks, self.0.progress(0.0).fraction, self.0.progress(1.0).fraction))
    }

    /// What the user should hear before the stage starts.
    fn notice(&self) -> Option<&str> {
        self.0.notice()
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
        detached_on(py, 1, || {
            self.0.run_task(task, (&device.0, threads), &options, &mut |_| ControlFlow::Continue(()))
        })?
        .map_err(errors::job)
    }

    fn reports(&self) -> String {
        reports(&self.0.finished())
    }
}
