use nalgebra::Vector3;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;
use rayon::prelude::*;

use super::mesh::is_finite;
use super::{EvaluateError, Mesh};
use crate::coordinate::triples;

/// How far a mesh is from its ground truth.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "frontend", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Comparison {
    /// The unweighted mean of [`face_angles_deg`](Self::face_angles_deg).
    pub mean_angle_deg: f64,
    /// The paper's E_v: the area-weighted root mean square distance from the vertices to the truth's surface, in mean
    /// edge lengths of the truth.
    pub vertex_error: f64,
    /// Faces whose normal is more than 90° off.
    pub flipped_faces: usize,
    /// Per face, the angle between its normal and the truth's. A face that has no normal counts as 90°.
    #[cfg_attr(feature = "frontend", serde(skip))]
    pub face_angles_deg: Vec<f64>,
}

/// Compares a mesh with its ground truth. Faces are matched by their order; vertex numbers may differ.
pub fn compare(mesh: Mesh, truth: Mesh) -> Result<Comparison, EvaluateError> {
    let face_angles_deg = angles_to(truth, mesh.faces.len(), |face| mesh.normal(face))?;
    Ok(Comparison {
        mean_angle_deg: mean(&face_angles_deg),
        vertex_error: vertex_error(mesh, truth),
        flipped_faces: face_angles_deg.iter().filter(|&&angle| angle > 90.0).count(),
        face_angles_deg,
    })
}

/// The mean angle in degrees between `normals`, `x y z` per face, and the truth's. On the solver's filtered normals
/// this is the θ of the paper's table.
pub fn compare_normals(normals: &[f32], truth: Mesh) -> Result<f64, EvaluateError> {
    let normals = triples("normals", normals)?;
    let normal = |face: usize| Vector3::from(normals[face]).cast::<f64>().try_normalize(0.0).filter(is_finite);
    Ok(mean(&angles_to(truth, normals.len(), normal)?))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn angles_to(
    truth: Mesh,
    faces: usize,
    normal: impl Fn(usize) -> Option<Vector3<f64>> + Sync,
) -> Result<Vec<f64>, EvaluateError> {
    if faces != truth.faces.len() {
        return Err(EvaluateError::FaceCounts { mesh: faces, truth: truth.faces.len() });
    }
    let angle = |face| match (normal(face), truth.normal(face)) {
        (Some(a), Some(b)) => a.cross(&b).norm().atan2(a.dot(&b)).to_degrees(),
        _ => 90.0,
    };
    Ok((0..faces).into_par_iter().map(angle).collect())
}

fn vertex_error(mesh: Mesh, truth: Mesh) -> f64 {
    let mut weights = vec![0.0; mesh.points.len()];
    for (face, corners) in mesh.faces.iter().enumerate() {
        let area = mesh.area_vector(face).norm();
        corners.iter().for_each(|&vertex| weights[vertex as usize] += area);
    }

    let unit = truth.mean_edge_length();
    let in_edge_lengths = |point: Vector3<f64>| Vector::from_array((point / unit).into());
    // The tree wants its leaves numbered without gaps.
    let is_measurable =
        |&face: &u32| truth.corners(face as usize).iter().all(|point| (point / unit).norm().is_finite());
    let faces: Vec<u32> = (0..truth.faces.len() as u32).filter(is_measurable).collect();
    let triangle = |leaf: usize| Triangle::from(truth.corners(faces[leaf] as usize).map(in_edge_lengths));
    let tree =
        Bvh::from_iter(BvhBuildStrategy::Binned, (0..faces.len()).map(|leaf| (leaf, triangle(leaf).local_aabb())));

    let weighted_square = |(vertex, &weight): (usize, &f64)| {
        if weight == 0.0 {
            return 0.0;
        }
        let point = in_edge_lengths(mesh.point(vertex));
        let project = |leaf: u32, _| Some(triangle(leaf as usize).project_local_point(point, true));
        tree.project_point(point, f64::MAX, project)
            .map_or(f64::INFINITY, |(_, (distance, _))| weight * distance.powi(2))
    };
    // Summed in order, so that the figure does not depend on the number of threads.
    let squares: Vec<f64> = weights.par_iter().enumerate().map(weighted_square).collect();
    (mean(&squares) / mean(&weights)).sqrt()
}
