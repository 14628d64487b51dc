//! Writes a mesh in a format other than the one that it came in.

mod gltf;
mod obj;
mod off;
mod ply;
mod stl;
mod vtk;

use std::io::{self, Write};

use rayon::prelude::*;

use super::common::appearance::{Appearance, image_kind};
use super::common::arrays;
use super::common::attributes::{AtCorners, Attributes, Color, MATERIALS};
use super::common::file_map::{FileMap, VectorKind};
use super::common::home::name_of;
use super::common::mesh::PolygonMesh;
use super::common::motion::{Motion, Precision, changed};
use super::common::parallel::{self, PIECE_ITEMS};
use super::common::scalar::Scalar;
use super::common::{normals, number_format};
use super::companions::Companions;
use super::formats::Format;

fn color_bytes(color: Color) -> [u8; 4] {
    color.map(|channel| (channel * 255.0 + 0.5) as u8)
}

fn has_alpha(colors: &[Color]) -> bool {
    colors.iter().any(|color| color[3] < 1.0)
}

/// Sets the motion's precisions to those of a file's own that are worth carrying over.
pub(super) fn carry_precisions(own: [Precision; 3], motion: &mut Motion) {
    motion.precisions = own.map(|precision| match precision {
        Precision::Decimal(mut number_format) => {
            motion.refine(&mut number_format);
            Precision::Decimal(number_format)
        }
        Precision::Typed(Scalar::F32) if !motion.any_moved || motion.harmful_step(precision).is_none() => precision,
        Precision::Typed(_) => Precision::EXACT,
    });
}

/// A file's attributes, with the normals that it stores.
pub(super) fn extract(file_map: &impl FileMap, bytes: &[u8], mesh: &PolygonMesh) -> Attributes {
    let mut attributes = file_map.attributes(bytes, mesh);
    attributes.comments.retain(|comment| comment.iter().any(|&byte| byte != b'#'));
    attributes.has_face_normals = file_map.vectors(VectorKind::FaceNormal).is_some();
    let normals = file_map.stored(bytes, mesh, VectorKind::Normal);
    Attributes {
        normals: normals.map(|values| AtCorners { values, slots: file_map.normal_of_corners(bytes) }),
        ..attributes
    }
}

pub(super) fn renew_normals(attributes: &mut Attributes, mesh: &PolygonMesh, motion: &Motion) {
    let Some(AtCorners { values, slots }) = &mut attributes.normals else { return };
    let stored = values.clone();
    normals::renew_shared(values, slots.as_deref(), &mesh.faces, motion, false);
    for (value, stored) in values.iter_mut().zip(stored).filter(|(value, _)| value[0].is_nan()) {
        *value = stored.map(|component| if component.is_finite() { component } else { 0.0 });
    }
}

/// For a binary file: 32-bit floats if the input had those or they hold the result exactly, and else doubles.
fn choose_floats(motion: &mut Motion) -> Scalar {
    let is_single = motion.precisions.iter().all(|precision| matches!(precision, Precision::Typed(Scalar::F32)))
        || motion.new.as_flattened().par_iter().all(|&x| !changed(x, Scalar::F32.nearest(x)));
    let scalar = if is_single { Scalar::F32 } else { Scalar::F64 };
    motion.precisions = [Precision::Typed(scalar); 3];
    scalar
}

/// One conversion under way. A writer takes the attributes that it can hold; what is left has been dropped.
struct Conversion<'a, W> {
    mesh: &'a PolygonMesh,
    motion: Motion<'a>,
    attributes: Attributes,
    companions: &'a mut Companions,
    out: &'a mut W,
    warnings: Vec<String>,
}

/// Returns warnings.
pub(super) fn write(
    format: Format,
    mesh: &PolygonMesh,
    motion: Motion,
    mut attributes: Attributes,
    companions: &mut Companions,
    out: &mut (impl Write + Send),
) -> io::Result<Vec<String>> {
    // Slicer looks only at the start of a file.
    if let Some(space) = attributes.space() {
        attributes.comments.retain(|comment| comment != space.as_bytes());
        attributes.comments.insert(0, space.into());
    }
    let mut conversion = Conversion { mesh, motion, attributes, companions, out, warnings: Vec::new() };
    if mesh.faces.proper_count() < mesh.faces.len() && conversion.attributes.cells.is_none() {
        conversion.attributes.others.push("faces with fewer than 3 corners".into());
    }
    match format {
        Format::Ply => ply::write(&mut conversion),
        Format::Obj => obj::write(&mut conversion),
        Format::Stl => stl::write(&mut conversion),
        Format::Off => off::write(&mut conversion),
        Format::Vtk => vtk::write_legacy(&mut conversion),
        Format::Vtp => vtk::write_xml(&mut conversion),
        Format::Gltf | Format::Glb => gltf::write(&mut conversion, format),
    }?;
    let Conversion { attributes: left, mut warnings, .. } = conversion;
    let standard = [
        (!left.vertex_colors.is_empty(), "vertex colours"),
        (!left.face_colors.is_empty(), "face colours"),
        (left.normals.is_some(), "vertex normals"),
        (left.has_face_normals, "face normals"),
        (left.uvs.is_some(), "texture coordinates (UVs)"),
        (left.appearance.is_some(), MATERIALS),
        (left.appearance.is_some_and(|appearance| !appearance.images.is_empty()), "textures"),
        (left.groups.len() > 1 || left.groups.iter().any(|(_, name)| !name.is_empty()), "solids and their names"),
        (!left.comments.is_empty(), "comments"),
    ];
    let mut dropped: Vec<String> =
        standard.iter().filter(|(is_left, _)| *is_left).map(|(_, name)| (*name).into()).collect();
    dropped.extend(left.arrays.iter().map(|array| arrays::describe(array.owner, &array.name)).chain(left.others));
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
    mesh: &PolygonMesh,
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
    for (axis, coordinate) in motion.stored_position(vertex).into_iter().enumerate() {
        out.extend((axis > 0).then_some(b' '));
        match motion.precisions[axis] {
            Precision::Typed(Scalar::F32) => number_format::write_shortest(coordinate as f32, out),
            _ => number_format::write_shortest(coordinate, out),
        }
    }
}

/// Appends each number after a space.
fn write_floats(values: &[f32], out: &mut Vec<u8>) {
    for &value in values {
        out.push(b' ');
        number_format::write_shortest(value, out);
    }
}

/// A title for a format that has no comments, with the one that names the axes if there is one.
fn take_title(title: &str, attributes: &mut Attributes) -> String {
    let Some(space) = attributes.space() else { return title.into() };
    attributes.comments.retain(|comment| comment != space.as_bytes());
    format!("{title} {space}")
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

/// Takes the materials, and notes what they had besides.
fn take_appearance(attributes: &mut Attributes) -> Option<Appearance> {
    let mut appearance = attributes.appearance.take()?;
    attributes.others.extend(std::mem::take(&mut appearance.lost));
    Some(appearance)
}

/// Puts the images beside the output, and returns their names.
fn place_images(images: Vec<Vec<u8>>, companions: &mut Companions) -> Vec<Vec<u8>> {
    let place = |(number, image): (usize, Vec<u8>)| {
        let extension = image_kind(&image).map_or("", |kind| kind.1);
        name_of(&companions.add(None, &format!("-texture{number}.{extension}"), image.into()))
    };
    images.into_iter().enumerate().map(place).collect()
}

/// Takes values that a format can hold only if each vertex has just one.
fn take_per_vertex<const N: usize>(attribute: &mut Option<AtCorners<N>>, mesh: &PolygonMesh) -> Vec<[f32; N]> {
    let values = attribute.as_ref().and_then(|attribute| attribute.per_vertex(mesh));
    values.inspect(|_| *attribute = None).unwrap_or_default()
}
