//! Writes a new STL file: binary, unless its 32-bit floats cannot hold the mesh.

use std::io::{self, Write};

use super::{Conversion, stream, take_title, write_floats, write_point};
use crate::files::common::mesh::area_normal;
use crate::files::common::motion::{Motion, Precision};
use crate::files::common::scalar::Scalar;
use crate::files::formats::stl::HEADER_LEN;

pub(super) fn write(conversion: &mut Conversion<impl Write + Send>) -> io::Result<()> {
    let Conversion { mesh, motion, attributes, out, warnings, .. } = conversion;
    let triangles: &[[u32; 3]] = mesh.triangles().as_chunks().0;
    attributes.has_face_normals = false;
    attributes.others.extend((!mesh.faces.are_triangles()).then(|| "polygons (now triangles)".into()));
    let mut is_used = vec![false; mesh.points.len()];
    mesh.triangles().iter().for_each(|&vertex| is_used[vertex as usize] = true);
    attributes.others.extend(is_used.contains(&false).then(|| "vertices that no face uses".into()));

    let fits = motion.harmful_step(Precision::SINGLE).is_none()
        || motion.precisions.iter().all(|precision| matches!(precision, Precision::Typed(Scalar::F32)));
    if let (true, Ok(count)) = (fits, u32::try_from(triangles.len())) {
        motion.precisions = [Precision::SINGLE; 3];
        out.write_all(
            &[format!("{:HEADER_LEN$}", take_title("Binary STL", attributes)).as_bytes(), &count.to_le_bytes()]
                .concat(),
        )?;
        return stream(out, triangles.len(), |triangle, out| {
            let corners = triangles[triangle].map(|vertex| motion.stored_position(vertex as usize).map(|x| x as f32));
            for vector in [unit_normal(&triangles[triangle], motion)].iter().chain(&corners) {
                vector.iter().for_each(|component| out.extend(component.to_le_bytes()));
            }
            out.extend([0, 0]);
        });
    }
    warnings
        .push("the STL is text, since a binary one's 32-bit floats would round these coordinates too coarsely".into());
    let name = take_title("mesh", attributes);
    writeln!(out, "solid {name}")?;
    stream(out, triangles.len(), |triangle, out| {
        out.extend(b"facet normal");
        write_floats(&unit_normal(&triangles[triangle], motion), out);
        out.extend(b"\n outer loop\n");
        for vertex in triangles[triangle] {
            out.extend(b"  vertex ");
            write_point(motion, vertex as usize, out);
            out.push(b'\n');
        }
        out.extend(b" endloop\nendfacet\n");
    })?;
    writeln!(out, "endsolid {name}")
}

fn unit_normal(triangle: &[u32; 3], motion: &Motion) -> [f32; 3] {
    let normal = area_normal(triangle, |vertex| motion.stored_position(vertex), motion.scale);
    if normal.norm_squared().is_normal() { normal.normalize().map(|x| x as f32).into() } else { [0.0; 3] }
}
