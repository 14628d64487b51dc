//! The body of a PLY or OFF file: elements, each a run of records with the same properties.

mod attributes;
mod geometry;
#[cfg(feature = "large")]
mod parts;
mod records;

use crate::files::common::attributes::Attributes;
use crate::files::common::error::Parsed;
use crate::files::common::file_map::{Component, Encoding, FileMap, VectorKind};
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::Span;
use records::Field;

#[derive(Clone)]
pub(crate) struct Property {
    pub(crate) name: String,
    pub(crate) scalar: Scalar,
    /// The type of the length, if this is a list.
    pub(crate) list: Option<Scalar>,
    /// Whether a line of text may end before this property.
    pub(crate) is_optional: bool,
    /// The kind and axis of the vector that this is a component of.
    role: Option<(VectorKind, usize)>,
}

impl Property {
    pub(crate) fn new(name: &str, scalar: Scalar, list: Option<Scalar>) -> Self {
        Self { name: name.into(), scalar, list, is_optional: false, role: None }
    }
}

#[derive(Clone)]
pub(crate) struct Element {
    pub(crate) name: String,
    pub(crate) count: usize,
    pub(crate) properties: Vec<Property>,
    pieces: Vec<Piece>,
    /// If all records are binary and laid out alike: the offset of each property, then the record's length.
    offsets: Option<Vec<usize>>,
}

impl Element {
    pub(crate) fn new(name: &str, count: usize, properties: Vec<Property>) -> Self {
        Self { name: name.into(), count, properties, pieces: Vec::new(), offsets: None }
    }

    fn is_named(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.name.eq_ignore_ascii_case(name))
    }

    /// The list or single value with the earliest of the names.
    fn find(&self, names: &[&str], is_list: bool) -> Option<usize> {
        let matches = |p: &Property, name| p.name.eq_ignore_ascii_case(name) && p.list.is_some() == is_list;
        names.iter().find_map(|name| self.properties.iter().position(|property| matches(property, name)))
    }

    /// The single values that have all the names of one set.
    fn find_set<const N: usize>(&self, sets: &[[&str; N]]) -> Option<[usize; N]> {
        sets.iter().find_map(|names| {
            names.iter().map(|name| self.find(&[name], false)).collect::<Option<Vec<_>>>()?.try_into().ok()
        })
    }

    /// The list of a face's or strip's vertices.
    fn index_list(&self) -> Option<usize> {
        let mut lists = (0..self.properties.len()).filter(|&property| self.properties[property].list.is_some());
        let only_list = lists.next().filter(|_| lists.next().is_none());
        let names = ["vertex_indices", "vertex_index", "vertex_indexes", "vertex_ids", "vertices", "indices"];
        self.find(&names, true).or(only_list)
    }
}

/// Consecutive records of one element.
#[derive(Clone)]
pub(crate) struct Piece {
    element: usize,
    records: std::ops::Range<usize>,
    span: Span,
}

pub(crate) struct Table {
    encoding: Encoding,
    /// Whether text runs on without regard to lines. Normally a record is a line, which may hold surplus values.
    pub(crate) ignores_lines: bool,
    elements: Vec<Element>,
    /// Indices into `elements`.
    vertices: usize,
    faces: Option<usize>,
    strips: Option<usize>,
    /// Of the whole file, and the number of the first record, where the table is only a part of one.
    vertex_count: usize,
    first_record: usize,
    pub(crate) comments: Vec<Vec<u8>>,
}

impl Table {
    /// Reads the records that start at `start`.
    pub(crate) fn read(
        bytes: &[u8],
        start: usize,
        encoding: Encoding,
        elements: Vec<Element>,
        warnings: &mut Vec<String>,
    ) -> Parsed<(Self, PolygonMesh)> {
        let attempt = |ignores_lines| {
            let mut table = Self::with_roles(encoding, ignores_lines, elements.clone())?;
            let surplus = table.locate(bytes, start)?;
            let mesh = table.mesh(bytes)?;
            Ok((table, mesh, surplus))
        };
        let (table, mesh, surplus) = match attempt(false) {
            // Text that ignores lines is believed only if it adds up exactly.
            Err(error) if encoding == Encoding::Text => {
                attempt(true).ok().filter(|(.., surplus)| surplus.is_none()).ok_or(error)?
            }
            result => result?,
        };
        warnings.extend(surplus.map(|error| error.describe(bytes)));
        Ok((table, mesh))
    }
}

impl FileMap for Table {
    type Piece = Piece;

    fn encoding(&self) -> Encoding {
        self.encoding
    }

    fn vectors(&self, kind: VectorKind) -> Option<(usize, [Scalar; 3])> {
        let element = &self.elements[if kind == VectorKind::FaceNormal { self.faces? } else { self.vertices }];
        let scalar = |axis| Some(element.properties.iter().find(|p| p.role == Some((kind, axis)))?.scalar);
        Some((element.count, [scalar(0)?, scalar(1)?, scalar(2)?]))
    }

    fn pieces(&self, kinds: &[VectorKind]) -> Vec<&Piece> {
        let is_wanted = |property: &Property| property.role.is_some_and(|(kind, _)| kinds.contains(&kind));
        let elements = self.elements.iter().filter(|element| element.properties.iter().any(is_wanted));
        elements.flat_map(|element| &element.pieces).collect()
    }

    fn span(piece: &Piece) -> Span {
        piece.span.clone()
    }

    fn walk(&self, bytes: &[u8], _: &PolygonMesh, piece: &Piece, mut visit: impl FnMut(Component)) {
        let element = &self.elements[piece.element];
        let walked = self.walk_fields(bytes, piece, |index, property, field| {
            if let (Some((kind, axis)), Field::Value(span)) = (element.properties[property].role, field) {
                visit(Component { kind, index, axis, span });
            }
            Ok(())
        });
        walked.expect("the piece has been read before");
    }

    fn walk_packed(&self, _: &PolygonMesh, piece: &Piece, mut visit: impl FnMut(VectorKind, usize, usize)) -> bool {
        let element = &self.elements[piece.element];
        let (Some(offsets), Encoding::Binary { big_endian: false }) = (&element.offsets, self.encoding) else {
            return false;
        };
        let mut vectors = Vec::new();
        for (first, property) in element.properties.iter().enumerate() {
            let Some((kind, 0)) = property.role else { continue };
            let is_packed = |axis: usize| {
                element
                    .properties
                    .get(first + axis)
                    .is_some_and(|p| p.role == Some((kind, axis)) && p.scalar == Scalar::F32)
            };
            if !(0..3).all(is_packed) {
                return false;
            }
            vectors.push((kind, offsets[first]));
        }
        for (kind, offset) in vectors {
            for (index, at) in piece.records.clone().zip(piece.span.clone().step_by(offsets[offsets.len() - 1])) {
                visit(kind, index, at + offset);
            }
        }
        true
    }

    fn attributes(&self, bytes: &[u8], mesh: &PolygonMesh) -> Attributes {
        self.gather_attributes(bytes, mesh)
    }
}
