//! `planish._native`. The package's Python half has already made every array flat, contiguous and of a known type.

mod detach;
mod errors;
mod large;
mod measures;
mod options;
mod reports;

use std::ops::ControlFlow;

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use planish::large::Event;
use planish::present::words::{BACKENDS, choose};
use planish::{Coordinate, Denoiser, Options};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use detach::{detached, detached_with_progress};

/// The positions, the filtered normals (empty unless asked for), and the report.
type Denoised<'py> = (Bound<'py, PyAny>, Bound<'py, PyArray1<f32>>, reports::Told);

#[derive(FromPyObject)]
enum Positions<'py> {
    Single(PyReadonlyArray1<'py, f32>),
    Double(PyReadonlyArray1<'py, f64>),
}

#[derive(FromPyObject)]
enum Faces<'py> {
    Prepared(Bound<'py, Topology>),
    Indices(PyReadonlyArray1<'py, u32>),
}

#[pyclass(frozen, module = "planish._native")]
struct Topology(planish::Topology);

#[pymethods]
impl Topology {
    #[new]
    fn new(
        py: Python,
        triangles: PyReadonlyArray1<u32>,
        vertex_count: usize,
        weld: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        let (triangles, weld) = (triangles.as_slice()?, weld.as_ref().map(|weld| weld.as_slice()).transpose()?);
        let topology = detached(py, || match weld {
            Some(positions) => planish::Topology::welded(positions, triangles),
            None => planish::Topology::new(vertex_count, triangles),
        });
        topology?.map(Self).map_err(errors::solver)
    }
}

#[pyclass(frozen, module = "planish._native")]
pub struct Device(Denoiser);

#[pymethods]
impl Device {
    #[new]
    fn new(py: Python, backend: &str, adapter: Option<&str>) -> PyResult<Self> {
        let backend = choose(BACKENDS, backend).map_err(|cause| errors::option("backend", cause))?;
        let denoiser = py.detach(|| Denoiser::new(backend, adapter)).map_err(errors::solver)?;
        Ok(Self(denoiser))
    }

    fn denoise<'py>(
        &self,
        positions: Positions<'py>,
        faces: Faces,
        options: &Bound<PyDict>,
        keep_normals: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Denoised<'py>> {
        let mut options = options::read(options)?;
        options.keep_normals = keep_normals;
        match positions {
            Positions::Single(positions) => self.solve(&positions, &faces, &options, progress),
            Positions::Double(positions) => self.solve(&positions, &faces, &options, progress),
        }
    }

    /// Solves the batch's files from `first` up to `end` as one surface.
    fn denoise_files(
        &self,
        py: Python,
        batch: &large::Batch,
        first: usize,
        end: usize,
        options: &Bound<PyDict>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<reports::Told> {
        let (options, mut early) = (options::read(options)?, Vec::new());
        let finished = detached_with_progress(py, progress, |progress| {
            batch.0.denoise(first..end, &self.0, &options, |event| match event {
                Event::Progress { fraction, .. } => progress(fraction),
                Event::Warning(warning) => {
                    early.push(warning.clone());
                    ControlFlow::Continue(())
                }
                _ => ControlFlow::Continue(()),
            })
        })?;
        Ok(reports::of_files(finished.map_err(errors::job)?, &early))
    }
}

impl Device {
    fn solve<'py, T: Coordinate + Element>(
        &self,
        positions: &PyReadonlyArray1<'py, T>,
        faces: &Faces,
        options: &Options,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Denoised<'py>> {
        let (py, positions) = (positions.py(), positions.as_slice()?);
        let denoised = match faces {
            Faces::Prepared(topology) => {
                let topology = &topology.get().0;
                detached_with_progress(py, progress, |progress| {
                    self.0.denoise_frame(topology, positions, options, |done| progress(done.fraction))
                })
            }
            Faces::Indices(triangles) => {
                let triangles = triangles.as_slice()?;
                detached_with_progress(py, progress, |progress| {
                    self.0.denoise_with_progress(positions, triangles, options, |done| progress(done.fraction))
                })
            }
        };
        let denoised = denoised?.map_err(errors::solver)?;
        let normals = denoised.normals.unwrap_or_default().into_pyarray(py);
        Ok((denoised.positions.into_pyarray(py).into_any(), normals, reports::of_mesh(&denoised.report)))
    }
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Device>()?;
    module.add_class::<Topology>()?;
    module.add_class::<large::Batch>()?;
    module.add_class::<large::Lease>()?;
    module.add_class::<large::Job>()?;
    module.add_function(wrap_pyfunction!(measures::compare, module)?)?;
    module.add_function(wrap_pyfunction!(measures::deviations, module)?)?;
    module.add_function(wrap_pyfunction!(measures::count_crossings, module)?)?;
    module.add_function(wrap_pyfunction!(measures::compare_files, module)?)
}
