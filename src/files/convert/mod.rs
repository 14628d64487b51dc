//! Writes a mesh in a format other than the one that it came in.

mod obj;
mod off;
mod ply;
mod stl;

use std::io::{self, Write};

use super::Format;
use super::layout::{Kind, Layout};
use super::mesh::Mesh;
use super::motion::{Grid, Motion};
use super::parallel::{self, PIECE_ITEMS};
use super::scalar::Scalar;
use super::{normals, style};

/// Red, green, blue and alpha from 0 to 1.
pub(super) type Color = [f32; 4];

const NONE: u32 = u32::MAX;

/// What a file holds besides positions and faces.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    /// One for each vertex or face, or none at all.
    pub(super) vertex_colors: Vec<Color>,
    pub(super) face_colors: Vec<Color>,
    pub(super) normals: Option<AtCorners<3>>,
    pub(super) has_face_normals: bool,
    pub(super) uvs: Option<AtCorners<2>>,
    /// The first face and the name of each part.
    pub(super) groups: Vec<(usize, Vec<u8>)>,
    pub(super) comments: Vec<Vec<u8>>,
    /// In words, whatever no other format can take over.
    pub(super) others: Vec<String>,
}

/// Values that the corners of faces refer to.
#[derive(Clone)]
pub(super) struct AtCorners<const N: usize> {
    pub(super) values: Vec<[f32; N]>,
    /// Each corner's value, or `u32::MAX`. `None` if the values are the vertices'.
    pub(super) slots: Option<Vec<u32>>,
}

impl<const N: usize> AtCorners<N> {
    fn slot(&self, mesh: &Mesh, corner: usize) -> Option<u32> {
        Some(self.slots.as_ref().unwrap_or(&mesh.faces.corners)[corner]).filter(|&slot| slot != NONE)
    }

    /// One value for each vertex, unless a vertex has several.
    fn per_vertex(&self, mesh: &Mesh) -> Option<Vec<[f32; N]>> {
        let Some(slots) = &self.slots else { return Some(self.values.clone()) };
        let mut chosen = vec![NONE; mesh.points.len()];
        for (&slot, &vertex) in slots.iter().zip(&mesh.faces.corners).filter(|&(&slot, _)| slot != NONE) {
            let known = std::mem::replace(&mut chosen[vertex as usize], slot);
            if known != NONE && known != slot && self.values[known as usize] != self.values[slot as usize] {
                return None;
            }
        }
        Some(chosen.iter().map(|&slot| *self.values.get(slot as usize).unwrap_or(&[0.0; N])).collect())
    }
}

/// Scales channels to 0..1 and fills in missing ones. Without `full_scale`, any value above 1 means that it is 255.
pub(super) fn normalize_colors(colors: &mut [Color], full_scale: Option<f32>) {
    // Alpha is judged apart, since files mix "255 0 0" with an alpha of 1.0.
    for channels in [0..3, 3..4] {
        let is_large = colors.iter().any(|color| color[channels.clone()].iter().any(|&value| value > 1.5));
        let full_scale = full_scale.unwrap_or(if is_large { 255.0 } else { 1.0 });
        for value in colors.iter_mut().flat_map(|color| &mut color[channels.clone()]) {
            *value = if value.is_nan() { 1.0 } else { (*value / full_scale).clamp(0.0, 1.0) };
        }
    }
}

fn color_bytes(color: Color) -> [u8; 4] {
    color.map(|channel| (channel * 255.0 + 0.5) as u8)
}

fn has_alpha(colors: &[Color]) -> bool {
    colors.iter().any(|color| color[3] < 1.0)
}

/// A file's attributes with their normals renewed. Sets the motion's grids to the precision worth carrying over.
pub(super) fn extract(layout: &impl Layout, bytes: &[u8], mesh: &Mesh, motion: &mut Motion) -> Attributes {
    motion.grids = layout.grids(bytes, mesh, Kind::Position).map(|grid| match grid {
        Grid::Decimal(mut style) => {
            motion.refine(&mut style);
            Grid::Decimal(style)
        }
        Grid::Typed(Scalar::F32) if !motion.any_moved || motion.harmful_step(grid).is_none() => grid,
        Grid::Typed(_) => Grid::EXACT,
    });
    let mut attributes = layout.attributes(bytes, mesh);
    attributes.comments.retain(|comment| comment.iter().any(|&byte| byte != b'#'));
    attributes.has_face_normals = layout.vectors(Kind::FaceNormal).is_some();
    attributes.normals = layout.stored(bytes, mesh, Kind::Normal).map(|stored| {
        let slots = layout.normal_of_corners(bytes);
        let mut values = stored.clone();
        normals::renew_shared(&mut values, slots.as_deref(), &mesh.faces, motion, false);
        for (value, stored) in values.iter_mut().zip(stored).filter(|(value, _)| value[0].is_nan()) {
            *value = stored.map(|component| if component.is_finite() { component } else { 0.0 });
        }
        AtCorners { values, slots }
    });
    attributes
}

/// One conversion under way. A writer takes the attributes that it can hold; what is left has been dropped.
struct Job<'a, W> {
    mesh: &'a Mesh,
    motion: Motion<'a>,
    attributes: Attributes,
    out: &'a mut W,
    warnings: Vec<String>,
}

/// Returns warnings.
pub(super) fn write(
    format: Format,
    mesh: &Mesh,
    motion: Motion,
    attributes: Attributes,
    out: &mut (impl Write + Send),
) -> io::Result<Vec<String>> {
    let mut job = Job { mesh, motion, attributes, out, warnings: Vec::new() };
    if mesh.faces.proper_count() < mesh.faces.len() {
        job.attributes.others.push("faces with fewer than 3 corners".into());
    }
    match format {
        Format::Ply => ply::write(&mut job),
        Format::Obj => obj::write(&mut job),
        Format::Stl => stl::write(&mut job),
        Format::Off => off::write(&mut job),
    }?;
    let Job { attributes: left, mut warnings, .. } = job;
    let standard = [
        (!left.vertex_colors.is_empty(), "vertex colours"),
        (!left.face_colors.is_empty(), "face colours"),
        (left.normals.is_some(), "vertex normals"),
        (left.has_face_normals, "face normals"),
        (left.uvs.is_some(), "texture coordinates (UVs)"),
        (left.groups.len() > 1 || left.groups.iter().any(|(_, name)| !name.is_empty()), "solids and their names"),
        (!left.comments.is_empty(), "comments"),
    ];
    let mut dropped: Vec<String> =
        standard.iter().filter(|(is_left, _)| *is_left).map(|(_, name)| (*name).into()).collect();
    dropped.extend(left.others);
    dropped.dedup();
    // Room for a Gaussian splat's properties, but not for each line of a file full of rubbish.
    const MOST_NAMED: usize = 80;
    if dropped.len() > MOST_NAMED {
        let rest = dropped.drain(MOST_NAMED..).len();
        dropped.push(format!("and {rest} more"));
    }
    if !dropped.is_empty() {
        warnings.push(format!("dropped in the conversion to {format}: {}", dropped.join(", ")));
    }
    Ok(warnings)
}

/// Writes what `encode` appends for each of `count` items, in order.
fn stream(out: &mut (impl Write + Send), count: usize, encode: impl Fn(usize, &mut Vec<u8>) + Sync) -> io::Result<()> {
    let encode_run = |run: &std::ops::Range<usize>, buffer: &mut Vec<u8>| {
        buffer.clear();
        run.clone().for_each(|item| encode(item, buffer));
        Ok(())
    };
    parallel::in_order(&parallel::runs(count, PIECE_ITEMS), encode_run, |_, buffer| out.write_all(buffer))
}

/// [`stream`] over the faces that have at least three corners.
fn stream_faces(
    out: &mut (impl Write + Send),
    mesh: &Mesh,
    encode: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    stream(out, mesh.faces.len(), |face, buffer| {
        if mesh.faces.range(face).len() >= 3 {
            encode(face, buffer);
        }
    })
}

/// Appends a vertex's coordinates with spaces between them.
fn write_point(motion: &Motion, vertex: usize, out: &mut Vec<u8>) {
    for (axis, coordinate) in motion.settled(vertex).into_iter().enumerate() {
        out.extend((axis > 0).then_some(b' '));
        match motion.grids[axis] {
            Grid::Typed(Scalar::F32) => style::write_shortest(coordinate as f32, out),
            _ => style::write_shortest(coordinate, out),
        }
    }
}

/// Appends each number after a space.
fn write_floats(values: &[f32], out: &mut Vec<u8>) {
    for &value in values {
        out.push(b' ');
        style::write_shortest(value, out);
    }
}

/// Takes the comments as `#` lines.
fn take_comment_lines(attributes: &mut Attributes) -> Vec<u8> {
    let mut lines = Vec::new();
    for comment in attributes.comments.drain(..) {
        // Some readers would take the next line for part of a comment that ends in a backslash.
        let end: &[u8] = if comment.ends_with(b"\\") { b".\n" } else { b"\n" };
        lines.extend([b"# ", &comment[..], end].concat());
    }
    lines
}

/// Takes values that a format can hold only if each vertex has just one.
fn take_per_vertex<const N: usize>(attribute: &mut Option<AtCorners<N>>, mesh: &Mesh) -> Vec<[f32; N]> {
    let values = attribute.as_ref().and_then(|attribute| attribute.per_vertex(mesh));
    values.inspect(|_| *attribute = None).unwrap_or_default()
}
