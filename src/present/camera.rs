//! Choosing where to look from, and what to enlarge.

use nalgebra::{Matrix3, Vector3};

use super::raster::Visibility;
use crate::evaluate::Mesh;

/// Views are chosen from at most this many faces, so that choosing takes no longer on a large mesh.
const SAMPLE_FACES: usize = 100_000;
/// A surface whose area vectors add up to this share of its area has a front.
const OPEN_SHARE: f64 = 0.25;

/// An orthographic camera with a square frame.
#[derive(Debug, Clone, Copy)]
pub struct Camera {
    /// The point in the middle of the frame.
    pub centre: Vector3<f64>,
    /// Rows: right, up, and toward the viewer.
    pub axes: Matrix3<f64>,
    /// The axis of the mesh that stands upright.
    pub sky: Vector3<f64>,
    /// The frame's side, in the mesh's unit.
    pub width: f64,
    /// The share of the frame's height that the mesh needs.
    pub filled: f64,
}

impl Camera {
    /// Faces an open scan. A closed mesh is seen from the three-quarter view that shows most.
    pub fn facing(mesh: Mesh) -> Self {
        let faces: Vec<usize> = sample(mesh).collect();
        let areas = faces.iter().map(|&face| mesh.area_vector(face));
        let (front, area) = areas.fold((Vector3::zeros(), 0.0), |(sum, area), next| (sum + next, area + next.norm()));
        if front.norm() > OPEN_SHARE * area {
            let toward = front.normalize();
            // A scan that faces −z is likely in a depth camera's frame, where y points down.
            return Self::framing(mesh, &faces, toward, if toward.z < -0.7 { -Vector3::y() } else { Vector3::y() });
        }

        let mut best = (f64::NEG_INFINITY, Self::framing(mesh, &faces, Vector3::z(), Vector3::y()));
        // Most models stand along +y and face +z, so those views win a near tie.
        for (elevation, preference) in [(28.0_f64, 1.0), (65.0, 0.6), (-35.0, 0.5)] {
            for azimuth in [30.0_f64, -30.0, 60.0, -60.0, 120.0, -120.0, 150.0, -150.0].map(f64::to_radians) {
                let (height, radius) = elevation.to_radians().sin_cos();
                let toward = Vector3::new(radius * azimuth.sin(), height, radius * azimuth.cos());
                let camera = Self::framing(mesh, &faces, toward, Vector3::y());
                let score = camera.view_quality(mesh, &faces) * preference * (1.0 + 0.1 * azimuth.cos());
                if score > best.0 {
                    best = (score, camera);
                }
            }
        }
        best.1
    }

    /// Looks at the mesh from a `direction`, which is not zero, or else as [`facing`](Self::facing) does.
    pub fn looking_from(mesh: Mesh, direction: Option<[f64; 3]>) -> Self {
        let Some(toward) = direction.map(Vector3::from) else { return Self::facing(mesh) };
        Self::framing(mesh, &sample(mesh).collect::<Vec<_>>(), (toward / toward.amax()).normalize(), Vector3::y())
    }

    /// The same view `zoom` times as large, on the part that fills the frame with the most varied surface.
    pub fn close_up(&self, mesh: Mesh, zoom: f64) -> Self {
        const SIZE: usize = 384;
        let visibility = Visibility::of(mesh, self, SIZE);
        let normals: Vec<_> = (0..SIZE * SIZE).map(|pixel| self.normal(mesh, visibility.face(pixel)?)).collect();
        let side = ((SIZE as f64 / zoom) as usize).clamp(3, SIZE);
        let score = |left: usize, top: usize| {
            let seen = (top..top + side).flat_map(|y| normals[y * SIZE + left..][..side].iter().flatten());
            let (sum, count) = seen.fold((Vector3::zeros(), 0.0), |(sum, count), normal| (sum + normal, count + 1.0));
            let mean = sum / f64::max(count, 1.0);
            let variety = (1.0 - mean.norm_squared()).max(0.0).sqrt();
            (count / (side * side) as f64).powi(4) * mean.z.powi(2) * (variety + 0.05)
        };
        let starts = (0..=SIZE - side).step_by(side.div_ceil(4));
        let windows = starts.clone().flat_map(|top| starts.clone().map(move |left| (left, top)));
        let scored = windows.map(|(left, top)| (score(left, top), left, top));
        let (_, left, top) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let [x, y] = [left, top].map(|start| ((start as f64 + side as f64 / 2.0) / SIZE as f64 - 0.5) * self.width);
        let centre = self.centre + self.axes.tr_mul(&Vector3::new(x, -y, 0.0));
        Self { centre, width: self.width / zoom, filled: 1.0, ..*self }
    }

    /// Right, down and toward the viewer, in the pixels of a frame `size` wide.
    pub fn project(&self, point: Vector3<f64>, size: usize) -> Vector3<f64> {
        let seen = self.axes * (point - self.centre) * (size as f64 / self.width);
        let middle = size as f64 / 2.0;
        Vector3::new(middle + seen.x, middle - seen.y, seen.z)
    }

    /// A face's normal on the camera's axes, turned to the viewer so that winding does not matter.
    pub fn normal(&self, mesh: Mesh, face: usize) -> Option<Vector3<f64>> {
        let normal = self.axes * mesh.normal(face)?;
        Some(normal * normal.z.signum())
    }

    fn framing(mesh: Mesh, faces: &[usize], toward: Vector3<f64>, up: Vector3<f64>) -> Self {
        let sky = if toward.y.abs() < 0.95 { up } else { -Vector3::z() };
        let right = sky.cross(&toward).normalize();
        let axes = Matrix3::from_columns(&[right, toward.cross(&right), toward]).transpose();
        let points: Vec<_> = faces.iter().flat_map(|&face| mesh.corners(face)).map(|point| axes * point).collect();
        let [x, y, z] = [0, 1, 2].map(|axis| extent(points.iter().map(|point| point[axis]).collect()));
        let middle = Vector3::from([x, y, z].map(|(low, high)| low.midpoint(high)));
        let width = 1.08 * f64::max(x.1 - x.0, y.1 - y.0);
        Self { centre: axes.tr_mul(&middle), axes, sky, width, filled: ((y.1 - y.0) / width + 0.1).clamp(0.5, 1.0) }
    }

    /// The area seen, times the entropy of the normals seen: high for a large view of many differently turned parts.
    fn view_quality(&self, mesh: Mesh, faces: &[usize]) -> f64 {
        const SIZE: usize = 96;
        const BINS: usize = 12;
        let visibility = Visibility::of_sample(mesh, faces, self, SIZE);
        let mut histogram = [0.0; BINS * BINS];
        for normal in (0..SIZE * SIZE).filter_map(|pixel| self.normal(mesh, visibility.face(pixel)?)) {
            let [x, y] = [normal.x, normal.y].map(|part| (((part + 1.0) / 2.0 * BINS as f64) as usize).min(BINS - 1));
            histogram[y * BINS + x] += 1.0;
        }
        let seen: f64 = histogram.iter().sum();
        let entropy: f64 =
            histogram.iter().filter(|&&count| count > 0.0).map(|count| count * (seen / count).ln()).sum();
        (seen + entropy) * self.width.powi(2)
    }
}

/// Faces that have an area, spread over the mesh; never none.
pub(super) fn sample(mesh: Mesh<'_>) -> impl Iterator<Item = usize> {
    let count = mesh.faces.len();
    let run = count.div_ceil(SAMPLE_FACES);
    (0..count).step_by(run).filter_map(move |start| {
        // An even stride would pick the same few columns of a scanner's grid in every row.
        let offset = ((start as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 33) as usize;
        (0..run).map(|step| start + (offset + step) % run).find(|&face| face < count && mesh.normal(face).is_some())
    })
}

/// The median over faces of their mean side.
pub fn typical_edge(mesh: Mesh) -> f64 {
    let sides =
        sample(mesh).map(|face| mesh.corners(face)).map(|[a, b, c]| (b - a).norm() + (c - b).norm() + (a - c).norm());
    quantile(&mut sides.collect::<Vec<_>>(), 0.5) / 3.0
}

pub(super) fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The range of the values, without strays so far out that the rest would shrink to a dot.
fn extent(mut values: Vec<f64>) -> (f64, f64) {
    let (low, high) = (quantile(&mut values, 0.01), quantile(&mut values, 0.99));
    let near = values.iter().filter(|&&value| (value - low.midpoint(high)).abs() <= 2.0 * (high - low));
    near.fold((low, high), |(low, high), &value| (low.min(value), high.max(value)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_open_sheet_is_seen_from_its_front_and_a_stray_face_does_not_shrink_it() {
        let positions = [
            [0.0, 0.0, 0.0],
            [0.0, 0.0, 1.0],
            [0.0, 1.0, 0.0],
            [0.0, 1e6, 0.0],
            [0.0, 1e6, 1.0],
            [0.0, 1e6 + 1.0, 0.0],
        ];
        let mut triangles = [0, 1, 2].repeat(500);
        triangles.extend([3, 4, 5]);
        let camera = Camera::facing(Mesh::new(positions.as_flattened(), &triangles).unwrap());
        assert_eq!(camera.axes.row(2).transpose(), -Vector3::x());
        assert!((1.0..1.2).contains(&camera.width), "{}", camera.width);
    }
}
