//! Writes a new binary PLY file.

use std::io::{self, Write};
use std::mem::take;

use ply_rs_bw::ply::{Addable, DefaultElement, ElementDef, Encoding, Header, PropertyDef, PropertyType, ScalarType};
use ply_rs_bw::writer::Writer;

use super::{
    Color, Conversion, choose_floats, color_bytes, has_alpha, place_images, stream, stream_faces, take_appearance,
    take_per_vertex,
};
use crate::files::common::arrays::{NamedArray, Owner};
use crate::files::common::attributes::TEXTURE_NUMBER;
use crate::files::common::scalar::Scalar;

pub(super) fn write(conversion: &mut Conversion<impl Write + Send>) -> io::Result<()> {
    let Conversion { mesh, motion, attributes, companions, out, warnings } = conversion;
    let (vertex_colors, face_colors) = (take(&mut attributes.vertex_colors), take(&mut attributes.face_colors));
    let is_textured = attributes.uvs.is_some() && attributes.appearance.as_ref().is_some_and(|a| !a.images.is_empty());
    let mut appearance =
        (is_textured && companions.has_folder()).then(|| take_appearance(attributes)).flatten().unwrap_or_default();
    let textures = place_images(take(&mut appearance.images), companions);
    let is_tinted = appearance.materials.iter().any(|material| material.color != [1.0; 4]);
    attributes.others.extend(is_tinted.then(|| "the colours of materials".into()));
    // Only faces can choose among textures.
    let uvs = if textures.len() > 1 { Vec::new() } else { take_per_vertex(&mut attributes.uvs, mesh) };
    let normals = take_per_vertex(&mut attributes.normals, mesh);
    let corner_uvs = attributes.uvs.take();
    if corner_uvs.is_some() && !mesh.faces.are_triangles() {
        warnings.push("MeshLab cannot open a PLY with texture seams on polygons: write an .obj file for it".into());
    }

    let is_single = choose_floats(motion) == Scalar::F32;
    let is_property =
        |array: &mut NamedArray| (array.owner, array.scalar, array.components) == (Owner::Points, Some(Scalar::F32), 1);
    let properties: Vec<NamedArray> = attributes.arrays.extract_if(.., is_property).collect();
    let longest_face = (0..mesh.faces.len()).map(|face| mesh.faces.range(face).len()).max().unwrap_or(0);
    let has_short_lists = longest_face * if corner_uvs.is_some() { 2 } else { 1 } <= usize::from(u8::MAX);
    let list = |item| PropertyType::List(if has_short_lists { ScalarType::UChar } else { ScalarType::UInt }, item);
    let write_length = |len: usize, out: &mut Vec<u8>| {
        out.extend_from_slice(&(len as u32).to_le_bytes()[..if has_short_lists { 1 } else { 4 }]);
    };
    let (vertex_channels, face_channels) = (channels(&vertex_colors), channels(&face_colors));

    let mut vertex = ElementDef { count: mesh.points.len(), ..ElementDef::new("vertex".into()) };
    declare(&mut vertex, &["x", "y", "z"], if is_single { ScalarType::Float } else { ScalarType::Double });
    declare(&mut vertex, if normals.is_empty() { &[] } else { &["nx", "ny", "nz"] }, ScalarType::Float);
    declare(&mut vertex, if uvs.is_empty() { &[] } else { &["s", "t"] }, ScalarType::Float);
    declare(&mut vertex, vertex_channels, ScalarType::UChar);
    properties.iter().for_each(|array| declare(&mut vertex, &[&array.name], ScalarType::Float));
    let mut face = ElementDef { count: mesh.faces.proper_count(), ..ElementDef::new("face".into()) };
    let index = if mesh.points.len() <= i32::MAX as usize { ScalarType::Int } else { ScalarType::UInt };
    face.properties.add(PropertyDef::new("vertex_indices".into(), list(index)));
    if corner_uvs.is_some() {
        face.properties.add(PropertyDef::new("texcoord".into(), list(ScalarType::Float)));
    }
    declare(&mut face, if textures.len() > 1 { &[TEXTURE_NUMBER] } else { &[] }, ScalarType::Int);
    declare(&mut face, face_channels, ScalarType::UChar);
    let mut header = Header { encoding: Encoding::BinaryLittleEndian, ..Header::new() };
    header.elements.add(vertex);
    header.elements.add(face);
    let comments = attributes.comments.extract_if(.., |comment| is_safe_comment(comment)).take(MOST_COMMENTS);
    let comments = textures.iter().map(|name| [b"TextureFile ", &name[..]].concat()).chain(comments);
    header.comments = comments.map(|comment| String::from_utf8_lossy(&comment).into_owned()).collect();
    let mut text = Vec::new();
    Writer::<DefaultElement>::new().write_header(&mut text, &header).map_err(io::Error::other)?;
    out.write_all(&text)?;

    stream(out, mesh.points.len(), |vertex, out| {
        for coordinate in motion.stored_position(vertex) {
            if is_single { out.extend((coordinate as f32).to_le_bytes()) } else { out.extend(coordinate.to_le_bytes()) }
        }
        write_floats(normals.get(vertex).map_or(&[], |normal| normal), out);
        write_floats(uvs.get(vertex).map_or(&[], |uv| uv), out);
        vertex_colors.get(vertex).inspect(|&&color| out.extend(&color_bytes(color)[..vertex_channels.len()]));
        properties.iter().for_each(|array| out.extend(&array.data[4 * vertex..][..4]));
    })?;
    stream_faces(out, mesh, |face, out| {
        let corners = mesh.faces.range(face);
        write_length(corners.len(), out);
        mesh.faces.get(face).iter().for_each(|vertex| out.extend(vertex.to_le_bytes()));
        if let Some(uvs) = &corner_uvs {
            write_length(2 * corners.len(), out);
            for corner in corners {
                write_floats(&uvs.slot(mesh, corner).map_or([0.0; 2], |slot| uvs.values[slot as usize]), out);
            }
        }
        if textures.len() > 1 {
            let image = appearance.material_of(face).and_then(|material| appearance.materials[material].image);
            out.extend(image.map_or(-1, |image| image as i32).to_le_bytes());
        }
        face_colors.get(face).inspect(|&&color| out.extend(&color_bytes(color)[..face_channels.len()]));
    })
}

/// An OBJ file may remark on every line, which would swamp a header.
const MOST_COMMENTS: usize = 100;

/// Many readers stop at other than ASCII, at a long line, or at a keyword anywhere in a line.
fn is_safe_comment(comment: &[u8]) -> bool {
    let has_keyword = memchr::memmem::find(comment, b"end_header").is_some();
    comment.len() < 240 && !has_keyword && comment.iter().all(|&byte| byte == b'\t' || (b' '..=b'~').contains(&byte))
}

fn channels(colors: &[Color]) -> &'static [&'static str] {
    &["red", "green", "blue", "alpha"][..if colors.is_empty() { 0 } else { 3 + usize::from(has_alpha(colors)) }]
}

fn declare(element: &mut ElementDef, names: &[&str], scalar: ScalarType) {
    for &name in names {
        element.properties.add(PropertyDef::new(name.into(), PropertyType::Scalar(scalar.clone())));
    }
}

fn write_floats(values: &[f32], out: &mut Vec<u8>) {
    values.iter().for_each(|value| out.extend(value.to_le_bytes()));
}
