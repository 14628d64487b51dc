//! Decodes the properties besides geometry: for another format, or as a mask.

use memchr::memmem;

use super::records::Field;
use super::{Element, Table};
use crate::files::common::attributes::{AtCorners, Attributes, Color, TEXTURE_NUMBER, normalize_colors, texture_link};
use crate::files::common::error::{Parsed, quote};
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::parallel;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span};

const COLOR_NAMES: [[&str; 3]; 3] =
    [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
const UV_NAMES: [[&str; 2]; 4] = [["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];

impl Table {
    /// The values and the type of a vertex property, by its exact name or else in any case.
    pub(crate) fn vertex_property(&self, bytes: &[u8], name: &str) -> Option<(Parsed<Vec<f32>>, Scalar)> {
        let element = &self.elements[self.vertices];
        let exact = element.properties.iter().position(|property| property.name == name && property.list.is_none());
        let property = exact.or(element.find(&[name], false))?;
        let values = self.columns(bytes, element, [property]).map(Vec::into_flattened);
        Some((values, element.properties[property].scalar))
    }

    /// The vertex properties that are single values and no part of a position or a normal.
    pub(crate) fn vertex_property_names(&self) -> Vec<String> {
        let properties = self.elements[self.vertices].properties.iter();
        properties.filter(|p| p.role.is_none() && p.list.is_none()).map(|p| p.name.clone()).collect()
    }

    /// Where `TextureFile` comments name images.
    pub(crate) fn texture_files(&self, bytes: &[u8]) -> Vec<Span> {
        let mut end = 0;
        let locate = |comment: &Vec<u8>| {
            let name_len = texture_file(comment)?.len();
            end += memmem::find(&bytes[end..], comment)? + comment.len();
            Some(end - name_len..end)
        };
        self.comments.iter().filter_map(locate).collect()
    }

    /// Which of the [`texture_files`](Self::texture_files) each face has, if the faces say.
    pub(crate) fn texture_numbers(&self, bytes: &[u8]) -> Option<Vec<f32>> {
        let faces = &self.elements[self.faces.filter(|_| self.strips.is_none())?];
        self.columns(bytes, faces, [faces.find(&[TEXTURE_NUMBER], false)?]).ok().map(Vec::into_flattened)
    }

    pub(super) fn gather_attributes(&self, bytes: &[u8], mesh: &PolygonMesh) -> Attributes {
        let mut attributes = Attributes::default();
        let mut taken = Vec::new();
        attributes.vertex_colors = self.colors(bytes, self.vertices, &mut taken).unwrap_or_default();
        let vertices = &self.elements[self.vertices];
        if let Some(uv) = vertices.find_set(&UV_NAMES)
            && let Ok(values) = self.columns(bytes, vertices, uv)
        {
            taken.extend(uv.map(|property| (self.vertices, property)));
            attributes.uvs = Some(AtCorners { values, slots: None });
        }
        if let Some(faces) = self.faces.filter(|_| self.strips.is_none()) {
            attributes.face_colors = self.colors(bytes, faces, &mut taken).unwrap_or_default();
            if let Some(list) = self.elements[faces].find(&["texcoord", "texcoords"], true)
                && attributes.uvs.is_none()
                && let Some(uvs) = self.corner_uvs(bytes, mesh, &self.elements[faces], list)
            {
                taken.push((faces, list));
                attributes.uvs = Some(uvs);
            }
        }
        for (index, element) in self.elements.iter().enumerate().filter(|(_, element)| element.count > 0) {
            let is_vertices = index == self.vertices;
            if !is_vertices && ![self.faces, self.strips].contains(&Some(index)) {
                attributes.others.push(format!("the element {}", quote(element.name.as_bytes())));
                continue;
            }
            let index_list = element.index_list().filter(|_| !is_vertices);
            for (at, property) in element.properties.iter().enumerate() {
                if property.role.is_none() && Some(at) != index_list && !taken.contains(&(index, at)) {
                    let owner = if is_vertices { "vertex" } else { "face" };
                    attributes.others.push(format!("the {owner} property {}", quote(property.name.as_bytes())));
                }
            }
        }
        attributes.others.extend(self.texture_files(bytes).into_iter().map(|name| texture_link(&bytes[name])));
        attributes.comments = self.comments.iter().filter(|line| texture_file(line).is_none()).cloned().collect();
        attributes
    }

    /// Adds the properties that need no further mention to `taken`.
    fn colors(&self, bytes: &[u8], index: usize, taken: &mut Vec<(usize, usize)>) -> Option<Vec<Color>> {
        let element = &self.elements[index];
        let [red, green, blue] = element.find_set(&COLOR_NAMES)?;
        let alpha = element.find(&["alpha", "a", "diffuse_alpha"], false).unwrap_or(usize::MAX);
        let channels = [red, green, blue, alpha];
        let mut colors = self.columns(bytes, element, channels).ok()?;
        if colors.iter().all(|color| color[2].is_nan()) {
            // An OFF face may have no colour, or the number of one in a palette.
            let is_absent = colors.iter().all(|color| color[0].is_nan());
            taken.extend(channels[usize::from(!is_absent)..].iter().map(|&property| (index, property)));
            return None;
        }
        taken.extend(channels.map(|property| (index, property)));
        let full_scale = match element.properties[red].scalar {
            Scalar::U16 if colors.as_flattened().iter().any(|&channel| channel > 255.0) => Some(65535.0),
            scalar => scalar.is_integer().then_some(255.0),
        };
        normalize_colors(&mut colors, full_scale);
        Some(colors)
    }

    fn corner_uvs(&self, bytes: &[u8], mesh: &PolygonMesh, faces: &Element, list: usize) -> Option<AtCorners<2>> {
        let corner_count = u32::try_from(mesh.faces.corners.len()).ok()?;
        let values = parallel::concatenate(&faces.pieces, corner_count as usize, |piece, uvs| {
            let mut numbers = Vec::new();
            let walked = self.walk_fields(bytes, piece, |face, property, field| {
                match field {
                    _ if property != list => {}
                    Field::Value(field) => {
                        numbers.push(self.value(bytes, field, faces.properties[list].scalar)? as f32)
                    }
                    Field::EndOfList => {
                        numbers.resize(2 * mesh.faces.range(face).len(), 0.0);
                        uvs.extend_from_slice(numbers.as_chunks().0);
                        numbers.clear();
                    }
                }
                Ok(())
            });
            walked.map(drop)
        });
        Some(AtCorners { values: values.ok()?, slots: Some((0..corner_count).collect()) })
    }

    /// The values of some properties for each record; NaN for those that it lacks.
    fn columns<const N: usize>(&self, bytes: &[u8], element: &Element, wanted: [usize; N]) -> Parsed<Vec<[f32; N]>> {
        parallel::concatenate(&element.pieces, element.count, |piece, rows| {
            rows.resize(piece.records.len(), [f32::NAN; N]);
            let walked = self.walk_fields(bytes, piece, |record, property, field| {
                if let (Some(column), Field::Value(field)) = (wanted.iter().position(|&p| p == property), field) {
                    let value = self.value(bytes, field, element.properties[property].scalar)?;
                    rows[record - piece.records.start][column] = value as f32;
                }
                Ok(())
            });
            walked.map(drop)
        })
    }
}

fn texture_file(comment: &[u8]) -> Option<&[u8]> {
    let keyword = text::Tokens::new(comment, 0..comment.len()).next()?;
    let name = &comment[text::trim(comment, keyword.end..comment.len())];
    (comment[keyword].eq_ignore_ascii_case(b"TextureFile") && !name.is_empty()).then_some(name)
}
