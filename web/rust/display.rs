//! The arrays that the 3D view draws.

use std::collections::HashMap;

use planish::evaluate::Mesh;
use planish::files::Look;
use planish::present::camera::Camera;
use planish::present::scale::{Scale, displacement};
use serde_json::{Value, json};

/// About how many triangles stand in for a large mesh while it turns.
const COARSE_TRIANGLES: usize = 30_000;

/// Where a mesh stands: about the origin and one unit wide, since a site's coordinates have more digits than `f32`.
pub struct Scene {
    camera: Camera,
    /// The mean edge length, in the file's unit.
    pub edge: f64,
}

impl Scene {
    pub fn new(mesh: Mesh) -> Self {
        Self { camera: Camera::facing(mesh), edge: mesh.mean_edge_length() }
    }

    /// The first view, which is that of the command's preview.
    pub fn view(&self) -> Value {
        let (toward, sky): ([f64; 3], [f64; 3]) = (self.camera.axes.row(2).transpose().into(), self.camera.sky.into());
        json!({ "toward": toward, "sky": sky, "height": self.camera.filled })
    }

    pub fn positions(&self, positions: &[f64]) -> Vec<f32> {
        let Camera { centre, width, .. } = self.camera;
        positions.iter().zip(centre.iter().cycle()).map(|(x, centre)| ((x - centre) / width) as f32).collect()
    }

    /// The colour scale, and each vertex's displacement as a share of it.
    pub fn displacements(&self, before: Mesh, after: Mesh, vertices: usize) -> (Scale, Vec<f32>) {
        let scale = Scale::of_displacement(before, after, self.edge);
        let share = |vertex| (displacement(before, after, vertex) / scale.largest) as f32;
        let shares = (0..vertices as u32).map(share).collect();
        (scale, shares)
    }

    /// Joins the `shown` vertices in each cell of a grid, and keeps those of each run of triangles that span three cells.
    /// None for a small mesh.
    pub fn coarse_triangles(&self, shown: &[f32], look: &Look) -> Vec<Vec<u32>> {
        let reduction = (look.triangles.len() / 3) as f64 / COARSE_TRIANGLES as f64;
        if reduction < 2.0 {
            return Vec::new();
        }
        let cell = (self.edge / self.camera.width * reduction.sqrt()) as f32;
        let (mut firsts, points) = (HashMap::new(), shown.as_chunks::<3>().0);
        let first =
            |vertex: u32| match points[look.sources.get(vertex as usize).map_or(vertex, |&source| source) as usize] {
                point if point.iter().all(|x| x.is_finite()) => {
                    *firsts.entry(point.map(|x| (x / cell).floor() as i32)).or_insert(vertex)
                }
                _ => vertex,
            };
        let count = if look.sources.is_empty() { points.len() } else { look.sources.len() };
        let joined: Vec<u32> = (0..count as u32).map(first).collect();
        let mut corners =
            look.triangles.as_chunks::<3>().0.iter().map(|corners| corners.map(|vertex| joined[vertex as usize]));
        look.runs
            .iter()
            .map(|run| corners.by_ref().take(run.0).filter(|[a, b, c]| a != b && b != c && c != a).flatten().collect())
            .collect()
    }
}
