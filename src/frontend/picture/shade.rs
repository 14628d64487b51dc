//! Flat shading: each face is lit by its own normal, so that noise shows.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::canvas::Colour;
use crate::evaluate::Mesh;
use crate::present::camera::Camera;
use crate::present::raster::Visibility;

/// Samples along each side of a pixel.
pub(super) const SUPERSAMPLING: usize = 2;

/// The colour at given barycentric coordinates of a face.
pub(super) type Paint<'a> = &'a (dyn Fn(usize, [f64; 3]) -> Colour + Sync);

const BACKGROUND: Colour = [243, 244, 246];

/// The panel's pixels, row by row: bare clay, or `paint` under a light soft enough to keep its colours readable.
pub(super) fn shade(mesh: Mesh, camera: &Camera, visibility: &Visibility, paint: Option<Paint>) -> Vec<Colour> {
    let linear = |colour: Colour| Vector3::from(colour.map(|channel| (f64::from(channel) / 255.0).powi(2)));
    let sample = |pixel: usize| {
        let Some(face) = visibility.face(pixel) else { return linear(BACKGROUND) };
        let normal = camera.normal(mesh, face).unwrap_or_else(Vector3::z);
        match paint {
            Some(paint) => {
                let colour = linear(paint(face, visibility.weights(mesh, camera, face, pixel)));
                colour * (0.45 + 0.62 * diffuse(&normal, KEY_LIGHT))
            }
            None => lighting(&normal) * ambient_occlusion(visibility, pixel),
        }
    };
    let side = visibility.size / SUPERSAMPLING;
    let average = |pixel: usize| {
        let first = (pixel / side * visibility.size + pixel % side) * SUPERSAMPLING;
        let rows = (0..SUPERSAMPLING).map(|row| first + row * visibility.size);
        let sum: Vector3<f64> = rows.flat_map(|start| start..start + SUPERSAMPLING).map(sample).sum();
        sum.map(|channel| ((channel / SUPERSAMPLING.pow(2) as f64).sqrt() * 255.0).round() as u8).into()
    };
    (0..side * side).into_par_iter().map(average).collect()
}

/// Directions toward the lights, on the camera's axes. The key light is oblique, since small tilts then change
/// brightness most.
const KEY_LIGHT: Vector3<f64> = Vector3::new(-0.55, 0.55, 0.63);
const FILL_LIGHT: Vector3<f64> = Vector3::new(0.8, -0.1, 0.59);
/// Half-way between the key light and the viewer.
const HIGHLIGHT: Vector3<f64> = Vector3::new(-0.305, 0.305, 0.902);

fn diffuse(normal: &Vector3<f64>, light: Vector3<f64>) -> f64 {
    normal.dot(&light).max(0.0)
}

/// Linear light from a warm key, a cool fill and a faint highlight.
fn lighting(normal: &Vector3<f64>) -> Vector3<f64> {
    let key = diffuse(normal, KEY_LIGHT);
    Vector3::new(0.030, 0.038, 0.055)
        + Vector3::new(0.66, 0.60, 0.52) * key * key.sqrt()
        + Vector3::new(0.06, 0.09, 0.14) * diffuse(normal, FILL_LIGHT)
        + Vector3::repeat(0.16) * diffuse(normal, HIGHLIGHT).powi(40)
}

/// Darkens a pixel that lies deeper than opposite pairs of its neighbours, which sets overlapping parts apart and
/// leaves planes of any slope alone.
fn ambient_occlusion(visibility: &Visibility, pixel: usize) -> f64 {
    const OFFSETS: [(isize, isize); 8] = [(3, 0), (0, 5), (6, 6), (-9, 9), (16, 7), (-8, 20), (11, 26), (-33, 14)];
    let size = visibility.size;
    let (x, y) = (pixel % size, pixel / size);
    let Some(depth) = visibility.depth(pixel) else { return 1.0 };
    let depth_at = |right: isize, down: isize| {
        let x = x.checked_add_signed(right).filter(|&x| x < size)?;
        let y = y.checked_add_signed(down).filter(|&y| y < size)?;
        visibility.depth(y * size + x)
    };
    let hollow = |&(right, down): &(isize, isize)| {
        let rise = depth_at(right, down)?.midpoint(depth_at(-right, -down)?) - depth;
        Some((rise / ((right * right + down * down) as f32).sqrt()).clamp(0.0, 1.0))
    };
    1.0 - 0.6 * f64::from(OFFSETS.iter().filter_map(hollow).sum::<f32>()) / OFFSETS.len() as f64
}
