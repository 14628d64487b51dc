//! Measures of meshes: against a reference, against what they were, and by themselves.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use planish::evaluate::{self, Comparison, EvaluateError, Mesh};
use planish::frontend::{self, Comparing, json};
use pyo3::prelude::*;

use crate::detach::detached;
use crate::{errors, options};

type Floats<'py> = Bound<'py, PyArray1<f64>>;
/// The figures as JSON, each face's angle, and each vertex's distance.
type Compared<'py> = (String, Floats<'py>, Floats<'py>);

/// Faces are matched by their order, unless the truth has triangles of its own.
#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    positions: PyReadonlyArray1<f64>,
    truth: PyReadonlyArray1<f64>,
    triangles: PyReadonlyArray1<u32>,
    truth_triangles: Option<PyReadonlyArray1<u32>>,
) -> PyResult<Compared<'py>> {
    let (positions, truth, triangles) = (positions.as_slice()?, truth.as_slice()?, triangles.as_slice()?);
    let theirs = truth_triangles.as_ref().map(|triangles| triangles.as_slice()).transpose()?;
    let comparison = detached(py, || -> Result<Comparison, EvaluateError> {
        let (mesh, truth) = (Mesh::new(positions, triangles)?, Mesh::new(truth, theirs.unwrap_or(triangles))?);
        if theirs.is_some() { Ok(evaluate::compare_to_surface(mesh, truth)) } else { evaluate::compare(mesh, truth) }
    });
    Ok(compared(py, comparison?.map_err(errors::value)?, theirs.is_some()))
}

#[pyfunction]
pub fn compare_files(
    py: Python<'_>,
    mesh: PathBuf,
    truth: PathBuf,
    nearest: bool,
    error_map: Option<PathBuf>,
    distance_map: Option<PathBuf>,
    view: Option<String>,
) -> PyResult<(Compared<'_>, Vec<String>)> {
    let wishes = Comparing { nearest, error_map, distance_map, view: options::view(view)? };
    let result = detached(py, || frontend::compare_files(&mesh, &truth, &wishes))?.map_err(errors::job)?;
    Ok((compared(py, result.comparison, result.is_nearest), result.warnings))
}

fn compared(py: Python<'_>, comparison: Comparison, is_nearest: bool) -> Compared<'_> {
    let figures = json::comparison(&comparison, is_nearest).to_string();
    (figures, comparison.face_angles_deg.into_pyarray(py), comparison.vertex_distances.into_pyarray(py))
}

#[pyfunction]
pub fn deviations<'py>(
    py: Python<'py>,
    before: PyReadonlyArray1<f64>,
    after: PyReadonlyArray1<f64>,
    triangles: PyReadonlyArray1<u32>,
) -> PyResult<Floats<'py>> {
    let (before, after, triangles) = (before.as_slice()?, after.as_slice()?, triangles.as_slice()?);
    let moves = detached(py, || evaluate::deviations(Mesh::new(before, triangles)?, after))?;
    Ok(moves.map_err(errors::value)?.into_pyarray(py))
}

#[pyfunction]
pub fn count_crossings(
    py: Python,
    positions: PyReadonlyArray1<f64>,
    triangles: PyReadonlyArray1<u32>,
) -> PyResult<usize> {
    let (positions, triangles) = (positions.as_slice()?, triangles.as_slice()?);
    detached(py, || planish::count_crossings(positions, triangles))?.map_err(errors::solver)
}
