//! Writes a new OBJ file.

use std::collections::HashSet;
use std::io::{self, Write};
use std::mem::take;

use super::{
    AtCorners, Conversion, has_alpha, place_images, stream, stream_faces, take_appearance, take_comment_lines,
    write_floats, write_point,
};
use crate::files::common::appearance::Appearance;
use crate::files::common::home::name_of;
use crate::files::common::number_format::write_integer;
use crate::files::companions::Companions;

/// OBJ cannot go back to having no material.
const NO_MATERIAL: &str = "default";

pub(super) fn write(conversion: &mut Conversion<impl Write + Send>) -> io::Result<()> {
    let Conversion { mesh, motion, attributes, companions, out, .. } = conversion;
    let (colors, groups) = (take(&mut attributes.vertex_colors), take(&mut attributes.groups));
    let (uvs, normals) = (attributes.uvs.take(), attributes.normals.take());
    attributes.others.extend(has_alpha(&colors).then(|| "the alpha of vertex colours".into()));

    out.write_all(&take_comment_lines(attributes))?;
    let mut appearance = companions.has_folder().then(|| take_appearance(attributes)).flatten();
    let names = appearance.as_mut().map(|appearance| write_library(appearance, companions, out)).transpose()?;
    stream(out, mesh.points.len(), |vertex, out| {
        out.extend(b"v ");
        write_point(motion, vertex, out);
        write_floats(colors.get(vertex).map_or(&[], |color| &color[..3]), out);
        out.push(b'\n');
    })?;
    write_list(b"vt", uvs.as_ref(), out)?;
    write_list(b"vn", normals.as_ref(), out)?;
    stream_faces(out, mesh, |face, out| {
        // Of several solids that start here, only the last has any faces.
        let started = groups.partition_point(|&(first, _)| first <= face);
        if let Some((_, name)) = groups[..started].last().filter(|&&(first, _)| first == face) {
            out.extend([&b"o "[..], if name.is_empty() { b"solid" } else { &name[..] }, b"\n"].concat());
        }
        if let (Some(appearance), Some(names)) = (&appearance, &names)
            && let material = appearance.material_of(face)
            && (face == 0 || material != appearance.material_of(face - 1))
        {
            out.extend(["usemtl ", material.map_or(NO_MATERIAL, |material| &names[material]), "\n"].concat().bytes());
        }
        out.push(b'f');
        for corner in mesh.faces.range(face) {
            let uv = uvs.as_ref().and_then(|uvs| uvs.slot(mesh, corner));
            let normal = normals.as_ref().and_then(|normals| normals.slot(mesh, corner));
            out.push(b' ');
            write_integer(mesh.faces.corners[corner] + 1, out);
            let given = if normal.is_some() { 2 } else { usize::from(uv.is_some()) };
            for slot in &[uv, normal][..given] {
                out.push(b'/');
                slot.inspect(|slot| write_integer(slot + 1, out));
            }
        }
        out.push(b'\n');
    })
}

/// Puts a material file and its images beside the output, links to it, and returns the materials' names.
fn write_library(
    appearance: &mut Appearance,
    companions: &mut Companions,
    out: &mut impl Write,
) -> io::Result<Vec<String>> {
    let images = place_images(take(&mut appearance.images), companions);
    let (mut library, mut names, mut taken) = (Vec::new(), Vec::new(), HashSet::from([NO_MATERIAL.to_owned()]));
    for (number, material) in appearance.materials.iter().enumerate() {
        let mut name = material.name.replace(|letter: char| !letter.is_alphanumeric() && !"-.".contains(letter), "_");
        while name.is_empty() || !taken.insert(name.clone()) {
            name += &format!("material{number}");
        }
        library.extend(format!("newmtl {name}\nKd").bytes());
        write_floats(&material.color[..3], &mut library);
        library.extend(b"\nd");
        write_floats(&material.color[3..], &mut library);
        library.extend(material.image.map(|image| [b"\nmap_Kd ", &images[image][..]].concat()).unwrap_or_default());
        library.extend(b"\n\n");
        names.push(name);
    }
    if appearance.runs.first().is_none_or(|run| run.0 > 0) || appearance.runs.iter().any(|run| run.1.is_none()) {
        library.extend(format!("newmtl {NO_MATERIAL}\nKd 1 1 1\n").bytes());
    }
    out.write_all(&[b"mtllib ", &name_of(&companions.add(None, ".mtl", library.into()))[..], b"\n"].concat())
        .map(|()| names)
}

fn write_list<const N: usize>(
    keyword: &[u8],
    list: Option<&AtCorners<N>>,
    out: &mut (impl Write + Send),
) -> io::Result<()> {
    let values = list.map_or(&[][..], |list| &list.values);
    stream(out, values.len(), |index, out| {
        out.extend(keyword);
        write_floats(&values[index], out);
        out.push(b'\n');
    })
}
