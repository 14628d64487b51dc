//! Decodes the arrays besides geometry: for another format, or as a mask.

use super::array::{Array, Kind};
use super::{Vtk, allowance};
use crate::files::common::arrays::{LINES, Owner, Role, VERTICES, describe};
use crate::files::common::attributes::{AtCorners, Attributes, Color};
use crate::files::common::error::Parsed;
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::motion::Motion;
use crate::files::common::scalar::Scalar;

impl Vtk {
    /// Those of the first piece stand for all.
    fn arrays(&self, owner: Owner) -> impl Iterator<Item = &Array> {
        self.layout.pieces.iter().take(1).flat_map(|piece| &piece.arrays).filter(move |array| array.owner == owner)
    }

    /// The numbers of the arrays that are called as `like` is, from all pieces.
    fn joined(&self, bytes: &[u8], like: &Array) -> Parsed<Vec<f32>> {
        let (allowance, mut values) = (&mut allowance(bytes), Vec::new());
        for piece in self.layout.pieces.iter().filter(|piece| !piece.range(like.owner).is_empty()) {
            let array = piece.arrays.iter().find(|array| array.owner == like.owner && array.name == like.name);
            let array = array.ok_or_else(|| like.fault("not all pieces have it"))?;
            values.extend(
                array.tuples(bytes, allowance, [piece.range(like.owner).len(), like.components], |x| x as f32)?,
            );
        }
        Ok(values)
    }

    fn single_values(&self) -> impl Iterator<Item = &Array> {
        self.arrays(Owner::Points).filter(|array| array.components == 1 && array.scalar().is_ok())
    }

    /// The values and the type of a point array of one component, by its exact name or else in any case.
    pub(crate) fn vertex_property(&self, bytes: &[u8], name: &str) -> Option<(Parsed<Vec<f32>>, Scalar)> {
        let exact = self.single_values().find(|array| array.name == name);
        let array = exact.or_else(|| self.single_values().find(|array| array.name.eq_ignore_ascii_case(name)))?;
        Some((self.joined(bytes, array), array.scalar().ok()?))
    }

    pub(crate) fn vertex_property_names(&self) -> Vec<String> {
        self.single_values().map(|array| array.name.clone()).collect()
    }

    /// The title, and the axes that 3D Slicer has named.
    fn comments(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let space = self
            .layout
            .fields
            .iter()
            .find(|array| is_space(array))
            .and_then(|array| array.copy(bytes, &mut allowance(bytes)));
        let space = space.map(|array| [b"SPACE=", array.data.strip_suffix(&[0]).unwrap_or_default()].concat());
        self.layout
            .title
            .clone()
            .into_iter()
            .chain(space.filter(|space| space.iter().all(u8::is_ascii_graphic)))
            .collect()
    }

    /// What formats other than VTK's can hold, with the normals as they are stored.
    pub(crate) fn attributes(&self, bytes: &[u8]) -> Attributes {
        let mut attributes = Attributes { comments: self.comments(bytes), ..Attributes::default() };
        let is_colour = |array: &Array| {
            array.scalar().is_ok_and(|scalar| scalar == Scalar::U8) && (3..=4).contains(&array.components)
        };
        for array in self.arrays(Owner::Points).chain(self.arrays(Owner::Cells)) {
            let (values, width) = (|| self.joined(bytes, array).ok(), array.components);
            let colours = || {
                let colour = |channels: &[f32]| -> Color {
                    std::array::from_fn(|i| channels.get(i).map_or(1.0, |value| value / 255.0))
                };
                values().map(|values| values.chunks(width).map(colour).collect::<Vec<Color>>())
            };
            let is_normals = self.layout.pieces[0].normals().any(|normals| std::ptr::eq(normals, array));
            let taken = match array.owner {
                Owner::Points if is_colour(array) && attributes.vertex_colors.is_empty() => {
                    colours().map(|colours| attributes.vertex_colors = colours)
                }
                Owner::Cells if is_colour(array) && attributes.face_colors.is_empty() => colours().map(|colours| {
                    attributes.face_colors = self.cell_of_face.iter().map(|&cell| colours[cell as usize]).collect()
                }),
                Owner::Points if is_normals && attributes.normals.is_none() => values().map(|values| {
                    attributes.normals = Some(AtCorners { values: values.as_chunks().0.to_vec(), slots: None })
                }),
                Owner::Cells if is_normals => {
                    attributes.has_face_normals = true;
                    Some(())
                }
                Owner::Points
                    if array.role == Some(Role::TextureCoordinates) && width >= 2 && attributes.uvs.is_none() =>
                {
                    values().map(|values| {
                        attributes.uvs = Some(AtCorners {
                            values: values.chunks(width).map(|uv| [uv[0], uv[1]]).collect(),
                            slots: None,
                        })
                    })
                }
                _ => None,
            };
            attributes.others.extend(taken.is_none().then(|| describe(array.owner, &array.name)));
        }
        let fields = self.layout.fields.iter().filter(|array| !is_space(array));
        attributes.others.extend(fields.map(|array| describe(Owner::Field, &array.name)));
        for (kind, name) in [(VERTICES, "points"), (LINES, "lines")] {
            attributes
                .others
                .extend(self.layout.pieces.iter().any(|piece| piece.cells[kind].is_some()).then(|| name.into()));
        }
        attributes
    }

    /// All cells and arrays, with their normals renewed, for VTK's other format. `None` if there are several pieces.
    pub(crate) fn whole(&self, bytes: &[u8], mesh: &PolygonMesh, motion: &Motion) -> Parsed<Option<Attributes>> {
        let [piece] = &self.layout.pieces[..] else { return Ok(None) };
        let (allowance, normals) = (&mut allowance(bytes), self.normals(bytes, mesh, motion)?);
        let mut attributes = Attributes {
            comments: self.comments(bytes),
            cells: Some(piece.decode_cells(bytes, allowance)?),
            ..Attributes::default()
        };
        for array in piece.arrays.iter().chain(self.layout.fields.iter().filter(|array| !is_space(array))) {
            let copy = array.copy(bytes, allowance).filter(|copy| {
                let is_whole = copy.scalar.is_none_or(|scalar| {
                    Some(copy.data.len()) == (copy.tuples() * copy.components).checked_mul(scalar.size())
                });
                is_whole && (copy.owner == Owner::Field || copy.tuples() == piece.range(copy.owner).len())
            });
            let Some(mut copy) = copy else {
                attributes.others.push(describe(array.owner, &array.name));
                continue;
            };
            if let (Some((_, renewed)), Some(scalar)) =
                (normals.iter().find(|normals| std::ptr::eq(normals.0, array)), copy.scalar)
            {
                let fields = copy.data.chunks_mut(scalar.size()).zip(renewed.as_flattened());
                fields
                    .filter(|(_, value)| !value.is_nan())
                    .for_each(|(field, &value)| scalar.write(scalar.nearest(value.into()), field, false));
            }
            attributes.arrays.push(copy);
        }
        Ok(Some(attributes))
    }
}

fn is_space(array: &Array) -> bool {
    array.name == "SPACE" && matches!(array.kind, Kind::Strings | Kind::LegacyStrings)
}
