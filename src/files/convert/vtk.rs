//! Writes a new binary VTK file: XML with appended data, or legacy in version 4.2, which old readers know too.

use std::io::{self, Write};
use std::mem::take;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use quick_xml::escape::escape;

use super::{Color, Conversion, choose_floats, color_bytes, has_alpha, take_per_vertex, take_title};
use crate::files::common::arrays::{CELL_KINDS, Cells, NamedArray, Owner, POLYGONS, ROLES, Role, TYPES};
use crate::files::common::scalar::Scalar;

/// What the legacy format cannot have in a name.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'%');

/// All that goes into the file.
struct PolyData {
    points: NamedArray,
    cells: [Cells; 4],
    arrays: Vec<NamedArray>,
}

impl PolyData {
    fn take(conversion: &mut Conversion<impl Write + Send>) -> Self {
        let Conversion { mesh, motion, attributes, .. } = conversion;
        let scalar = choose_floats(motion);
        let mut data = vec![0; 3 * scalar.size() * mesh.points.len()];
        let coordinates = (0..mesh.points.len()).flat_map(|vertex| motion.stored_position(vertex));
        data.chunks_mut(scalar.size()).zip(coordinates).for_each(|(field, x)| scalar.write(x, field, false));
        let points = NamedArray {
            owner: Owner::Points,
            name: "Points".into(),
            role: None,
            scalar: Some(scalar),
            components: 3,
            data,
        };

        let proper = || (0..mesh.faces.len()).filter(|&face| mesh.faces.range(face).len() >= 3);
        let cells = attributes.cells.take().unwrap_or_else(|| {
            let mut cells: [Cells; 4] = Default::default();
            for face in proper() {
                cells[POLYGONS].points.extend(mesh.faces.get(face));
                cells[POLYGONS].ends.push(cells[POLYGONS].points.len());
            }
            cells
        });
        let face_colors = take(&mut attributes.face_colors);
        let face_colors: Vec<Color> = proper().map_while(|face| face_colors.get(face).copied()).collect();
        let mut arrays = take(&mut attributes.arrays);
        let further = [
            colours(Owner::Points, &take(&mut attributes.vertex_colors)),
            colours(Owner::Cells, &face_colors),
            NamedArray::of_floats(
                Owner::Points,
                "Normals",
                Role::Normals,
                &take_per_vertex(&mut attributes.normals, mesh),
            ),
            NamedArray::of_floats(
                Owner::Points,
                "TCoords",
                Role::TextureCoordinates,
                &take_per_vertex(&mut attributes.uvs, mesh),
            ),
        ];
        arrays.extend(further.into_iter().filter(|array| !array.data.is_empty()));
        for at in 0..arrays.len() {
            let is_taken =
                arrays[..at].iter().any(|earlier| (earlier.owner, earlier.role) == (arrays[at].owner, arrays[at].role));
            arrays[at].role.take_if(|_| is_taken);
        }
        Self { points, cells, arrays }
    }

    fn of(&self, owner: Owner) -> impl Iterator<Item = &NamedArray> + Clone {
        self.arrays.iter().filter(move |array| array.owner == owner)
    }
}

fn colours(owner: Owner, colours: &[Color]) -> NamedArray {
    let name = if has_alpha(colours) { "RGBA" } else { "RGB" };
    let data = colours.iter().flat_map(|&colour| color_bytes(colour).into_iter().take(name.len())).collect();
    NamedArray {
        owner,
        name: name.into(),
        role: Some(Role::Scalars),
        scalar: Some(Scalar::U8),
        components: name.len(),
        data,
    }
}

pub(super) fn write_xml(conversion: &mut Conversion<impl Write + Send>) -> io::Result<()> {
    let mut data = PolyData::take(conversion);
    if let Some(space) = conversion.attributes.space() {
        conversion.attributes.comments.retain(|comment| comment != space.as_bytes());
        let axes = [space.trim_start_matches("SPACE=").as_bytes(), &[0]].concat();
        data.arrays.push(NamedArray {
            owner: Owner::Field,
            name: "SPACE".into(),
            role: None,
            scalar: None,
            components: 1,
            data: axes,
        });
    }
    let indices = |name: &str, values: &mut dyn Iterator<Item = usize>, is_wide: bool| {
        let scalar = if is_wide { Scalar::I64 } else { Scalar::I32 };
        let data = values.flat_map(|value| (value as u64).to_le_bytes().into_iter().take(scalar.size())).collect();
        NamedArray { owner: Owner::Cells, name: name.into(), role: None, scalar: Some(scalar), components: 1, data }
    };
    let lists = data.cells.each_ref().map(|cells| {
        let is_wide = cells.points.len().max(data.points.tuples()) > i32::MAX as usize;
        [
            indices("connectivity", &mut cells.points.iter().map(|&point| point as usize), is_wide),
            indices("offsets", &mut cells.ends.iter().copied(), is_wide),
        ]
    });

    let mut appended: Vec<&NamedArray> = Vec::new();
    let mut element = |name: &str, arrays: Vec<_>| {
        let role = |array: &&NamedArray| {
            Some(format!(" {}=\"{}\"", ROLES.iter().find(|role| Some(role.0) == array.role)?.1, escape(&array.name)))
        };
        let mut text = format!("<{name}{}>\n", arrays.iter().filter_map(role).collect::<String>());
        for array in arrays {
            let offset: usize = appended.iter().map(|earlier| 8 + earlier.data.len()).sum();
            let (tag, kind) = TYPES
                .iter()
                .find(|kind| Some(kind.0) == array.scalar)
                .map_or(("Array", "String"), |kind| ("DataArray", kind.1));
            let (name, components, tuples) = (escape(&array.name), array.components, array.tuples());
            text += &format!(
                "<{tag} type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" NumberOfTuples=\"{tuples}\" "
            );
            text += &format!("format=\"appended\" offset=\"{offset}\"/>\n");
            appended.push(array);
        }
        text + &format!("</{name}>\n")
    };
    let mut text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<PolyData>\n".to_owned();
    text += &element("FieldData", data.of(Owner::Field).collect());
    text += &format!("<Piece NumberOfPoints=\"{}\"", data.points.tuples());
    text.extend(
        CELL_KINDS.iter().zip(&data.cells).map(|(kind, cells)| format!(" NumberOf{}=\"{}\"", kind.0, cells.ends.len())),
    );
    text += ">\n";
    text += &element("PointData", data.of(Owner::Points).collect());
    text += &element("CellData", data.of(Owner::Cells).collect());
    text += &element("Points", vec![&data.points]);
    text.extend(CELL_KINDS.iter().zip(&lists).map(|(kind, arrays)| element(kind.0, arrays.iter().collect())));

    let out = &mut *conversion.out;
    write!(out, "{text}</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">\n_")?;
    for array in appended {
        out.write_all(&(array.data.len() as u64).to_le_bytes())?;
        out.write_all(&array.data)?;
    }
    out.write_all(b"\n</AppendedData>\n</VTKFile>\n")
}

pub(super) fn write_legacy(conversion: &mut Conversion<impl Write + Send>) -> io::Result<()> {
    let (data, title) = (PolyData::take(conversion), take_title("vtk output", &mut conversion.attributes));
    let out = &mut *conversion.out;
    write!(out, "# vtk DataFile Version 4.2\n{title}\nBINARY\nDATASET POLYDATA\n")?;
    write_field(data.of(Owner::Field), out)?;
    write_array(&format!("POINTS {} {}", data.points.tuples(), type_name(&data.points)), &data.points, out)?;
    for (kind, cells) in CELL_KINDS.iter().zip(&data.cells).filter(|(_, cells)| !cells.ends.is_empty()) {
        let len = cells.ends.len() + cells.points.len();
        if len.max(data.points.tuples()) > i32::MAX as usize {
            return Err(io::Error::other("the mesh is too large for a legacy VTK file: write a .vtp file"));
        }
        writeln!(out, "{} {} {len}", kind.1, cells.ends.len())?;
        let numbers = cells.iter().flat_map(|cell| [cell.len() as u32].into_iter().chain(cell.iter().copied()));
        out.write_all(&numbers.flat_map(u32::to_be_bytes).chain([b'\n']).collect::<Vec<u8>>())?;
    }
    for (owner, keyword) in [(Owner::Cells, "CELL_DATA"), (Owner::Points, "POINT_DATA")] {
        let Some(first) = data.of(owner).next() else { continue };
        writeln!(out, "{keyword} {}", first.tuples())?;
        data.of(owner)
            .try_for_each(|array| heading(array).map_or(Ok(()), |heading| write_array(&heading, array, out)))?;
        write_field(data.of(owner).filter(|array| heading(array).is_none()), out)?;
    }
    Ok(())
}

/// `None` if the array has no role, or one that its shape does not suit.
fn heading(array: &NamedArray) -> Option<String> {
    let (role, _, keyword) = ROLES.iter().find(|role| Some(role.0) == array.role)?;
    let (name, kind, components) = (encoded_name(array), type_name(array), array.components);
    Some(match (role, components, array.scalar?) {
        (Role::Scalars, 3..=4, Scalar::U8) => format!("COLOR_SCALARS {name} {components}"),
        (Role::Scalars, 1..=4, _) => format!("{keyword} {name} {kind} {components}\nLOOKUP_TABLE default"),
        (Role::TextureCoordinates, 1..=3, _) => format!("{keyword} {name} {components} {kind}"),
        (Role::Vectors | Role::Normals, 3, _) | (Role::Tensors, 9, _) | (Role::GlobalIds | Role::PedigreeIds, 1, _) => {
            format!("{keyword} {name} {kind}")
        }
        _ => return None,
    })
}

fn encoded_name(array: &NamedArray) -> String {
    utf8_percent_encode(
        if ["", "NULL_ARRAY", "METADATA"].contains(&&*array.name.to_ascii_uppercase()) {
            "unnamed"
        } else {
            &array.name
        },
        UNSAFE,
    )
    .to_string()
}

fn type_name(array: &NamedArray) -> &'static str {
    TYPES.iter().find(|kind| Some(kind.0) == array.scalar).map_or("string", |kind| kind.2)
}

fn write_field<'a>(mut arrays: impl Iterator<Item = &'a NamedArray> + Clone, out: &mut impl Write) -> io::Result<()> {
    if let count @ 1.. = arrays.clone().count() {
        writeln!(out, "FIELD FieldData {count}")?;
    }
    arrays.try_for_each(|array| {
        write_array(
            &format!("{} {} {} {}", encoded_name(array), array.components, array.tuples(), type_name(array)),
            array,
            out,
        )
    })
}

fn write_array(heading: &str, array: &NamedArray, out: &mut impl Write) -> io::Result<()> {
    let mut bytes = format!("{heading}\n").into_bytes();
    if let Some(scalar) = array.scalar {
        bytes.extend(array.data.chunks(scalar.size()).flat_map(|field| field.iter().rev()));
    } else {
        // A length of four bytes has the first bits 01.
        for string in array.data.split(|&byte| byte == 0).take(array.tuples() * array.components) {
            bytes.extend((1 << 30 | string.len() as u32).to_be_bytes().iter().chain(string));
        }
    }
    bytes.push(b'\n');
    out.write_all(&bytes)
}
