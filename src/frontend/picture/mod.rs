//! Pictures of meshes, drawn in software: two meshes side by side, and a colour map of their difference.

mod canvas;
mod legend;
mod shade;

use canvas::{Canvas, INK, MUTED, Text};
use shade::Paint;

use crate::evaluate::{Comparison, Distance, Mesh};
use crate::present::camera::{self, Camera};
use crate::present::raster::Visibility;
use crate::present::scale::{Scale, displacement};
use crate::present::words::short;

/// Lengths on the sheet, in pixels.
const PANEL: usize = 600;
const GAP: usize = 16;
const HEADER: usize = 56;
const FOOTER: usize = 84;

/// Below this many pixels per edge, single faces cannot be told apart and a close-up is added.
const SMALLEST_READABLE_EDGE: f64 = 4.0;
const CLOSE_UP_EDGE: f64 = 9.0;

/// The error map's scale is fixed, so that the maps of different runs can be compared.
const LARGEST_ANGLE_DEG: f64 = 30.0;

/// Before, after, and how far each vertex moved.
pub(super) fn preview(before: Mesh, after: Mesh, view: Option<[f64; 3]>) -> Canvas {
    let edge = before.mean_edge_length();
    let scale = Scale::of_displacement(before, after, edge);
    let paint = |face: usize, weights: [f64; 3]| {
        let corners = after.faces[face].iter().zip(weights);
        scale.colour(corners.map(|(&vertex, weight)| weight * displacement(before, after, vertex)).sum())
    };
    Sheet {
        titles: ["Before", "After", "Displacement"],
        meshes: [before, after],
        paint: &paint,
        caption: format!("{} triangles, mean edge length {}", after.faces.len(), short(edge)),
        scale: &scale,
        unit: "distance moved, in the file's unit",
    }
    .draw(after, view)
}

/// The truth, the mesh, and the angle between their normals.
pub(super) fn error_map(mesh: Mesh, truth: Mesh, comparison: &Comparison, view: Option<[f64; 3]>) -> Canvas {
    let scale = angle_scale();
    let paint = |face: usize, _| scale.colour(comparison.face_angles_deg[face]);
    let Comparison { mean_angle_deg, vertex_error, flipped_faces, .. } = comparison;
    Sheet {
        titles: ["Truth", "Mesh", "Angular error"],
        meshes: [truth, mesh],
        paint: &paint,
        caption: format!(
            "mean angle {mean_angle_deg:.2}°, vertex error {vertex_error:.4}, {flipped_faces} flipped faces"
        ),
        scale: &scale,
        unit: "angle to the true normal, in degrees",
    }
    .draw(truth, view)
}

/// The reference, the mesh, and how far each of its vertices is from the reference.
pub(super) fn distance_map(mesh: Mesh, reference: Mesh, comparison: &Comparison, view: Option<[f64; 3]>) -> Canvas {
    let distances: Vec<f64> = comparison.vertex_distances.iter().map(|distance| distance.abs()).collect();
    let scale = Scale::fitting(colorous::VIRIDIS, distances.clone(), mesh.mean_edge_length());
    let paint = |face: usize, weights: [f64; 3]| {
        scale.colour(
            mesh.faces[face].iter().zip(weights).map(|(&vertex, weight)| weight * distances[vertex as usize]).sum(),
        )
    };
    let Distance { max, mean, rms } = comparison.distance;
    Sheet {
        titles: ["Reference", "Mesh", "Distance"],
        meshes: [reference, mesh],
        paint: &paint,
        caption: format!("{} at most, {} on average, {} RMS", short(max), short(mean), short(rms)),
        scale: &scale,
        unit: "distance to the reference, in the file's unit",
    }
    .draw(mesh, view)
}

/// The error map's colour for each face.
pub(super) fn error_colours(comparison: &Comparison) -> Vec<[u8; 3]> {
    let scale = angle_scale();
    comparison.face_angles_deg.iter().map(|&angle| scale.colour(angle)).collect()
}

fn angle_scale() -> Scale {
    Scale::new(colorous::TURBO, LARGEST_ANGLE_DEG, 6)
}

/// Three titled columns, a row for each camera, and a footer with the caption and the scale.
struct Sheet<'a> {
    titles: [&'a str; 3],
    /// The second is drawn twice: bare, and painted.
    meshes: [Mesh<'a>; 2],
    paint: Paint<'a>,
    caption: String,
    scale: &'a Scale,
    unit: &'a str,
}

impl Sheet<'_> {
    /// `guide` chooses the views. It is the smoother mesh, whose normals say where the features are.
    fn draw(&self, guide: Mesh, view: Option<[f64; 3]>) -> Canvas {
        let overview = Camera::looking_from(guide, view);
        let edge_pixels = camera::typical_edge(guide) / overview.width * PANEL as f64;
        let close_up =
            (edge_pixels < SMALLEST_READABLE_EDGE).then(|| overview.close_up(guide, CLOSE_UP_EDGE / edge_pixels));
        let cameras: Vec<Camera> = [overview].into_iter().chain(close_up).collect();

        let left = |column: usize| GAP + column * (PANEL + GAP);
        // Empty rows above and below a flat mesh are cut off.
        let cut = |camera: &Camera| ((1.0 - camera.filled) * PANEL as f64 / 2.0) as usize;
        let height = |camera: &Camera| PANEL - 2 * cut(camera);
        let top = |row: usize| HEADER + cameras[..row].iter().map(|camera| height(camera) + GAP).sum::<usize>();
        let footer = top(cameras.len());
        let mut canvas = Canvas::new(left(3), footer + FOOTER);
        for (row, camera) in cameras.iter().enumerate() {
            let seen = self.meshes.map(|mesh| Visibility::of(mesh, camera, PANEL * shade::SUPERSAMPLING));
            for (column, (which, paint)) in [(0, None), (1, None), (1, Some(self.paint))].into_iter().enumerate() {
                let pixels = shade::shade(self.meshes[which], camera, &seen[which], paint);
                canvas.paste(left(column), top(row), PANEL, &pixels[cut(camera) * PANEL..][..height(camera) * PANEL]);
            }
        }
        for (column, title) in self.titles.into_iter().enumerate() {
            canvas.write_centred(left(column) + PANEL / 2, GAP - 2, title, Text::Large, INK);
            if let Some(close_up) = &close_up {
                let side = (close_up.width / overview.width * PANEL as f64).max(8.0);
                let centre = overview.project(close_up.centre, PANEL);
                let corner = |middle: f64, room: usize| (middle - side / 2.0).min(room as f64 - side) as usize;
                let (x, y) = (corner(centre.x, PANEL), corner(centre.y - cut(&overview) as f64, height(&overview)));
                canvas.frame(left(column) + x, top(0) + y, side as usize);
                canvas.frame(left(column), top(1), PANEL);
            }
        }

        canvas.write(GAP, footer, &self.caption, Text::Small, MUTED);
        if let Some(close_up) = &close_up {
            let note = format!("lower row: the marked square, {:.1} times as large", overview.width / close_up.width);
            canvas.write(GAP, footer + 24, &note, Text::Small, MUTED);
        }
        legend::draw(self.scale, &mut canvas, left(2), footer, PANEL, self.unit);
        canvas
    }
}
