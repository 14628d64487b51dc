use nalgebra::Vector3;
use rayon::prelude::*;

use super::mesh::is_finite;
use super::surface::Surface;
use super::{EvaluateError, Mesh};
use crate::Error;
use crate::coordinate::triples;
use crate::weld::weld;

/// How far a mesh is from its ground truth, or from another reference.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "frontend", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Comparison {
    /// The mean of [`face_angles_deg`](Self::face_angles_deg): unweighted from [`compare`], and weighted by area from
    /// [`compare_to_surface`].
    pub mean_angle_deg: f64,
    /// The paper's E_v: the area-weighted root mean square distance from the vertices to the truth's surface, in mean
    /// edge lengths of the truth. From [`compare_to_surface`] it is in those of the mesh.
    pub vertex_error: f64,
    /// Faces whose normal is more than 90° off.
    pub flipped_faces: usize,
    /// Of the vertices from that surface.
    pub distance: Distance,
    /// Per face, the angle between its normal and the truth's. A face that has no normal counts as 90°.
    #[cfg_attr(feature = "frontend", serde(skip))]
    pub face_angles_deg: Vec<f64>,
    /// Per vertex, its distance from the surface: positive in front of it, and NaN if no face with an area uses it.
    #[cfg_attr(feature = "frontend", serde(skip))]
    pub vertex_distances: Vec<f64>,
}

#[cfg(feature = "frontend")]
impl Comparison {
    /// Of faces with no positions.
    pub(crate) fn of_angles(face_angles_deg: Vec<f64>) -> Self {
        Self {
            mean_angle_deg: mean(&face_angles_deg),
            vertex_error: f64::NAN,
            flipped_faces: face_angles_deg.iter().filter(|&&angle| angle > 90.0).count(),
            distance: Distance { max: f64::NAN, mean: f64::NAN, rms: f64::NAN },
            face_angles_deg,
            vertex_distances: Vec::new(),
        }
    }
}

/// Distances without their signs, in the mesh's unit. Each vertex counts once.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "frontend", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Distance {
    /// The farthest.
    pub max: f64,
    /// The mean.
    pub mean: f64,
    /// The root mean square.
    pub rms: f64,
}

/// Compares a mesh with its ground truth. Faces are matched by their order; vertex numbers may differ.
pub fn compare(mesh: Mesh, truth: Mesh) -> Result<Comparison, EvaluateError> {
    let angles = angles_to(truth, mesh.faces.len(), |face| mesh.normal(face))?;
    let surface = Surface::new(truth);
    Ok(comparison(mesh, &surface, surface.unit, mean(&angles), angles))
}

/// Compares a mesh with a reference that has other faces, such as a CAD model. Each face is matched with the one that
/// is nearest to its centroid. If the two are mostly wound against each other, the reference's normals are turned round.
pub fn compare_to_surface(mesh: Mesh, reference: Mesh) -> Comparison {
    let surface = Surface::new(reference);
    let of_face = |face: usize| {
        let theirs =
            mesh.normal(face).and_then(|_| surface.nearest(mesh.corners(face).iter().sum::<Vector3<f64>>() / 3.0));
        angle(mesh.normal(face), theirs.map(|nearest| nearest.0))
    };
    let mut angles: Vec<f64> = (0..mesh.faces.len()).into_par_iter().map(of_face).collect();
    let areas: Vec<f64> = (0..mesh.faces.len()).map(|face| mesh.area_vector(face).norm()).collect();
    let weighted = angles.iter().zip(&areas).map(|(angle, area)| angle * area).sum::<f64>() / areas.iter().sum::<f64>();
    angles.iter_mut().filter(|_| weighted > 90.0).for_each(|angle| *angle = 180.0 - *angle);
    comparison(mesh, &surface, mesh.mean_edge_length(), weighted.min(180.0 - weighted), angles)
}

/// The mean angle in degrees between `normals`, `x y z` per face, and the truth's. On the solver's filtered normals
/// this is the θ of the paper's table.
pub fn compare_normals(normals: &[f32], truth: Mesh) -> Result<f64, EvaluateError> {
    Ok(mean(&angles_of_normals(normals, truth)?))
}

pub(crate) fn angles_of_normals(normals: &[f32], truth: Mesh) -> Result<Vec<f64>, EvaluateError> {
    let normals = triples("normals", normals)?;
    let normal = |face: usize| Vector3::from(normals[face]).cast::<f64>().try_normalize(0.0).filter(is_finite);
    angles_to(truth, normals.len(), normal)
}

/// How far each vertex of a mesh has moved to its place in `positions`, which is positive toward the front of its faces
/// there: the side from which their corners run counter-clockwise.
///
/// ```
/// let square = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0];
/// let dented = [0.0, 0.0, 0.0, 1.0, 0.0, 0.25, 1.0, 1.0, 0.0, 0.0, 1.0, -0.5];
/// let mesh = planish::evaluate::Mesh::new(&square, &[0, 1, 2, 0, 2, 3])?;
/// assert_eq!(planish::evaluate::deviations(mesh, &dented)?, [0.0, 0.25, 0.0, -0.5]);
/// # Ok::<(), planish::evaluate::EvaluateError>(())
/// ```
pub fn deviations(mesh: Mesh, positions: &[f64]) -> Result<Vec<f64>, EvaluateError> {
    let after = Mesh { points: triples("positions", positions)?, ..mesh };
    let (found, expected) = (after.points.len(), mesh.points.len());
    if found != expected {
        return Err(Error::VertexCountMismatch { array: "positions", found, expected }.into());
    }
    let (first, mut normals) = (weld(mesh.points.as_flattened()), vec![Vector3::zeros(); expected]);
    for (face, corners) in mesh.faces.iter().enumerate() {
        corners.iter().for_each(|&vertex| normals[first[vertex as usize] as usize] += after.area_vector(face));
    }
    let signed = |vertex: usize| {
        let shift = Some(after.point(vertex) - mesh.point(vertex)).filter(is_finite).unwrap_or_default();
        shift.norm().copysign(shift.dot(&normals[first[vertex] as usize])) + 0.0
    };
    Ok((0..expected).map(signed).collect())
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn angle(a: Option<Vector3<f64>>, b: Option<Vector3<f64>>) -> f64 {
    a.zip(b).map_or(90.0, |(a, b)| a.cross(&b).norm().atan2(a.dot(&b)).to_degrees())
}

fn angles_to(
    truth: Mesh,
    faces: usize,
    normal: impl Fn(usize) -> Option<Vector3<f64>> + Sync,
) -> Result<Vec<f64>, EvaluateError> {
    if faces != truth.faces.len() {
        return Err(EvaluateError::FaceCounts { mesh: faces, truth: truth.faces.len() });
    }
    Ok((0..faces).into_par_iter().map(|face| angle(normal(face), truth.normal(face))).collect())
}

/// Adds the distances to the angles. The vertex error counts in `unit`s.
fn comparison(mesh: Mesh, surface: &Surface, unit: f64, mean_angle_deg: f64, face_angles_deg: Vec<f64>) -> Comparison {
    let mut areas = vec![0.0; mesh.points.len()];
    for (face, corners) in mesh.faces.iter().enumerate() {
        let area = mesh.area_vector(face).norm();
        corners.iter().for_each(|&vertex| areas[vertex as usize] += area);
    }
    let distance = |(vertex, &area): (usize, &f64)| match area {
        0.0 => f64::NAN,
        _ => surface.nearest(mesh.point(vertex)).map_or(f64::INFINITY, |nearest| nearest.1),
    };
    let vertex_distances: Vec<f64> = areas.par_iter().enumerate().map(distance).collect();
    // Summed in order, so that the figures do not depend on the number of threads.
    let used = || {
        vertex_distances
            .iter()
            .zip(&areas)
            .filter(|(_, area)| **area > 0.0)
            .map(|(distance, area)| (distance.abs() / unit, area))
    };
    let mean_of =
        |value: fn(f64) -> f64| used().map(|(distance, _)| value(distance)).sum::<f64>() / used().count() as f64;
    Comparison {
        mean_angle_deg,
        vertex_error: (used().map(|(distance, area)| area * distance * distance).sum::<f64>()
            / areas.iter().sum::<f64>())
        .sqrt(),
        flipped_faces: face_angles_deg.iter().filter(|&&angle| angle > 90.0).count(),
        distance: Distance {
            max: unit * used().fold(0.0, |max, (distance, _)| distance.max(max)),
            mean: unit * mean_of(|distance| distance),
            rms: unit * mean_of(|distance| distance * distance).sqrt(),
        },
        face_angles_deg,
        vertex_distances,
    }
}
