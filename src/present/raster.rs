//! Which face is nearest at each pixel.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use nalgebra::Vector3;
use rayon::prelude::*;

use super::camera::Camera;
use crate::evaluate::Mesh;

/// A square buffer with depth in the high half of each pixel and the face in the low half. The maximum of such words
/// is the nearest face, in whatever order threads draw. Zero is the background.
pub struct Visibility {
    pub size: usize,
    pixels: Vec<AtomicU64>,
}

impl Visibility {
    pub fn of(mesh: Mesh, camera: &Camera, size: usize) -> Self {
        let buffer = Self::empty(size);
        (0..mesh.faces.len()).into_par_iter().for_each(|face| buffer.fill(face, buffer.corners(mesh, camera, face)));
        buffer
    }

    /// Each face also marks the pixel of its first corner, which closes the gaps between the faces of a sample.
    pub fn of_sample(mesh: Mesh, faces: &[usize], camera: &Camera, size: usize) -> Self {
        let buffer = Self::empty(size);
        faces.par_iter().for_each(|&face| {
            let corners @ [first, ..] = buffer.corners(mesh, camera, face);
            buffer.fill(face, corners);
            if [first.x, first.y].iter().all(|at| (0.0..size as f64).contains(at)) {
                buffer.mark(first.x as usize, first.y as usize, first.z, face);
            }
        });
        buffer
    }

    pub fn face(&self, pixel: usize) -> Option<usize> {
        let word = self.pixels[pixel].load(Relaxed);
        (word != 0).then_some(word as u32 as usize)
    }

    /// In pixels, growing toward the viewer.
    pub fn depth(&self, pixel: usize) -> Option<f32> {
        let word = self.pixels[pixel].load(Relaxed);
        (word != 0).then_some((((word >> 32) as f64 - DEPTH_ZERO) / DEPTH_STEPS_PER_PIXEL) as f32)
    }

    /// The barycentric coordinates of a pixel in the face that it shows.
    pub fn weights(&self, mesh: Mesh, camera: &Camera, face: usize, pixel: usize) -> [f64; 3] {
        barycentric(&self.corners(mesh, camera, face), pixel % self.size, pixel / self.size)
    }

    fn empty(size: usize) -> Self {
        Self { size, pixels: (0..size * size).map(|_| AtomicU64::new(0)).collect() }
    }

    fn corners(&self, mesh: Mesh, camera: &Camera, face: usize) -> [Vector3<f64>; 3] {
        mesh.corners(face).map(|point| camera.project(point, self.size))
    }

    fn fill(&self, face: usize, corners: [Vector3<f64>; 3]) {
        let [a, b, c] = corners;
        // The pixels whose centres lie between the corners. Casts saturate, which clips at the left and the top.
        let span = |axis: usize| {
            let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
            (low + 0.5) as usize..((high + 0.5) as usize).min(self.size)
        };
        let columns = span(0);
        if columns.is_empty() || !(a + b + c).sum().is_finite() {
            return;
        }
        for y in span(1) {
            // Searching the whole box of each sliver in a large fan would take minutes.
            for x in if columns.len() > 8 { crossing(&corners, y, self.size) } else { columns.clone() } {
                let [u, v, w] = barycentric(&corners, x, y);
                if u >= 0.0 && v >= 0.0 && w >= 0.0 {
                    self.mark(x, y, u * a.z + v * b.z + w * c.z, face);
                }
            }
        }
    }

    fn mark(&self, x: usize, y: usize, depth: f64, face: usize) {
        let depth = ((depth * DEPTH_STEPS_PER_PIXEL + DEPTH_ZERO) as u32).max(1);
        self.pixels[y * self.size + x].fetch_max(u64::from(depth) << 32 | face as u64, Relaxed);
    }
}

const DEPTH_ZERO: f64 = (1_u32 << 31) as f64;
const DEPTH_STEPS_PER_PIXEL: f64 = 256.0;

/// The columns in which a face crosses the middle of row `y`, and one more on each side.
fn crossing(&[a, b, c]: &[Vector3<f64>; 3], y: usize, size: usize) -> Range<usize> {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        let along = (y as f64 + 0.5 - from.y) / (to.y - from.y);
        if (0.0..=1.0).contains(&along) {
            let x = from.x + along * (to.x - from.x);
            (low, high) = (low.min(x), high.max(x));
        }
    }
    (low - 0.5) as usize..((high + 1.5) as usize).min(size)
}

/// Of the centre of pixel `x`, `y`. Two faces get opposite values on the edge they share, so no pixel falls between.
fn barycentric(corners: &[Vector3<f64>; 3], x: usize, y: usize) -> [f64; 3] {
    let [a, b, c] = corners.map(|corner| corner.xy() - nalgebra::Vector2::new(x as f64 + 0.5, y as f64 + 0.5));
    let areas = [b.perp(&c), c.perp(&a), a.perp(&b)];
    let inverse = areas.iter().sum::<f64>().recip();
    areas.map(|area| area * inverse)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearer_face_wins_and_a_shared_edge_leaves_no_gap() {
        let square = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
        let top_left_in_front = [[-1.0, 1.0, 0.5], [0.0, 1.0, 0.5], [-1.0, 0.0, 0.5]];
        let positions = [square.as_flattened(), top_left_in_front.as_flattened()].concat();
        let mesh = Mesh::new(&positions, &[4, 5, 6, 0, 1, 2, 0, 2, 3]).unwrap();
        let camera = Camera {
            centre: Vector3::zeros(),
            axes: nalgebra::Matrix3::identity(),
            sky: Vector3::y(),
            width: 2.0,
            filled: 1.0,
        };
        let visibility = Visibility::of(mesh, &camera, 16);
        assert!((0..256).all(|pixel| visibility.face(pixel).is_some()));
        assert_eq!((visibility.face(0), visibility.depth(0)), (Some(0), Some(4.0)));
        assert_eq!((visibility.face(255), visibility.depth(255)), (Some(1), Some(0.0)));
    }
}
