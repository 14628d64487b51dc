use nalgebra::Vector3;

use super::EvaluateError;
use crate::Error;
use crate::coordinate::triples;

/// A borrowed triangle mesh, checked to have valid indices and some surface.
#[derive(Debug, Clone, Copy)]
pub struct Mesh<'a> {
    pub(crate) points: &'a [[f64; 3]],
    pub(crate) faces: &'a [[u32; 3]],
}

impl<'a> Mesh<'a> {
    /// Borrows `x y z` per vertex and three vertex indices per triangle.
    pub fn new(positions: &'a [f64], triangles: &'a [u32]) -> Result<Self, EvaluateError> {
        let mesh = Self { points: triples("positions", positions)?, faces: triples("triangles", triangles)? };
        let vertices = mesh.points.len();
        if let Some(corner) = triangles.iter().position(|&index| index as usize >= vertices) {
            return Err(Error::IndexOutOfRange { triangle: corner / 3, index: triangles[corner], vertices }.into());
        }
        if (0..mesh.faces.len()).all(|face| mesh.normal(face).is_none()) {
            return Err(EvaluateError::NoSurface);
        }
        Ok(mesh)
    }

    /// The mean length of the triangles' sides, leaving out those that are not finite.
    pub fn mean_edge_length(&self) -> f64 {
        let sides = (0..self.faces.len()).flat_map(|face| {
            let [a, b, c] = self.corners(face);
            [(b - a).norm(), (c - b).norm(), (a - c).norm()]
        });
        let finite = sides.filter(|length| length.is_finite());
        let (sum, count) = finite.fold((0.0, 0_u64), |(sum, count), length| (sum + length, count + 1));
        sum / count as f64
    }

    pub(crate) fn point(&self, vertex: usize) -> Vector3<f64> {
        self.points[vertex].into()
    }

    pub(crate) fn corners(&self, face: usize) -> [Vector3<f64>; 3] {
        self.faces[face].map(|vertex| self.point(vertex as usize))
    }

    /// The face's normal times its area; zero if that is not finite.
    pub(crate) fn area_vector(&self, face: usize) -> Vector3<f64> {
        let [a, b, c] = self.corners(face);
        Some((b - a).cross(&(c - a)) / 2.0).filter(|area| area.norm_squared().is_finite()).unwrap_or_default()
    }

    pub(crate) fn normal(&self, face: usize) -> Option<Vector3<f64>> {
        self.area_vector(face).try_normalize(0.0)
    }
}

pub(crate) fn is_finite(vector: &Vector3<f64>) -> bool {
    vector.iter().all(|coordinate| coordinate.is_finite())
}
