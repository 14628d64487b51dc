use nalgebra::Vector3;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;

use super::Mesh;

/// A mesh that can tell its nearest point to any other.
pub(super) struct Surface<'a> {
    mesh: Mesh<'a>,
    /// The mean edge length, in which the tree counts.
    pub unit: f64,
    /// The tree wants its leaves numbered without gaps.
    faces: Vec<u32>,
    tree: Bvh,
}

impl<'a> Surface<'a> {
    pub fn new(mesh: Mesh<'a>) -> Self {
        let unit = mesh.mean_edge_length();
        let is_measurable = |&face: &u32| {
            mesh.normal(face as usize).is_some()
                && mesh.corners(face as usize).iter().all(|point| (point / unit).norm().is_finite())
        };
        let mut surface =
            Self { mesh, unit, faces: (0..mesh.faces.len() as u32).filter(is_measurable).collect(), tree: Bvh::new() };
        let boxes = (0..surface.faces.len()).map(|leaf| (leaf, surface.triangle(leaf).local_aabb()));
        surface.tree = Bvh::from_iter(BvhBuildStrategy::Binned, boxes);
        surface
    }

    fn scaled(&self, point: Vector3<f64>) -> Vector {
        Vector::from_array((point / self.unit).into())
    }

    fn triangle(&self, leaf: usize) -> Triangle {
        Triangle::from(self.mesh.corners(self.faces[leaf] as usize).map(|corner| self.scaled(corner)))
    }

    /// The normal of the nearest face, and the distance, which is negative behind that face.
    pub fn nearest(&self, point: Vector3<f64>) -> Option<(Vector3<f64>, f64)> {
        let project = |leaf: u32, _| Some(self.triangle(leaf as usize).project_local_point(self.scaled(point), true));
        let (leaf, (distance, _)) = self.tree.project_point(self.scaled(point), f64::MAX, project)?;
        let face = self.faces[leaf as usize] as usize;
        let normal = self.mesh.normal(face)?;
        Some((normal, (distance * self.unit).copysign(normal.dot(&(point - self.mesh.corners(face)[0])))))
    }
}
