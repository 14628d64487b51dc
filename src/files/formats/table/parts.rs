//! A table that is too large to hold: cutting its records into runs, and reading one run.

use std::ops::Range;

use super::{Element, Property, Table};
use crate::files::common::error::{ParseError, Parsed, Place};
use crate::files::common::file_map::Encoding;
use crate::files::common::mesh::{PolygonMesh, check_vertex_count};
use crate::files::common::text::{self, Lines, Tokens};

impl Table {
    /// What a header says, with no record located.
    pub(crate) fn outline(encoding: Encoding, elements: Vec<Element>, comments: Vec<Vec<u8>>) -> Parsed<Self> {
        let table = Self { comments, ..Self::with_roles(encoding, false, elements)? };
        check_vertex_count(table.vertex_count).map(|()| table)
    }

    /// Each element's number of records, and whether they are vertices, and faces.
    pub(crate) fn counts(&self) -> Vec<(usize, bool, bool)> {
        let are_faces = |element| [self.faces, self.strips].contains(&Some(element));
        self.elements.iter().enumerate().map(|(i, element)| (element.count, i == self.vertices, are_faces(i))).collect()
    }

    /// The length of each of an element's records, if that is plain without reading them. `window` starts with the first,
    /// and the file has `left` bytes from there.
    pub(crate) fn stride(&self, element: usize, window: &[u8], left: u64) -> Option<usize> {
        let Element { count, properties, .. } = &self.elements[element];
        let (1, stride) = self.records_in(element, window, 1).ok().filter(|_| self.encoding != Encoding::Text)? else {
            return None;
        };
        // Faces that fill the rest of the file at the length of a triangle are all triangles, or some are no faces.
        let size = |property: &Property| {
            property.list.map_or(0, |length| length.size() + 2 * property.scalar.size()) + property.scalar.size()
        };
        let are_triangles = self.faces == Some(element)
            && properties.iter().filter(|property| property.list.is_some()).count() == 1
            && stride == properties.iter().map(size).sum::<usize>()
            && (stride as u64).checked_mul(*count as u64) == Some(left);
        (are_triangles || properties.iter().all(|property| property.list.is_none())).then_some(stride)
    }

    /// How many of an element's records, up to `most`, are whole in `window`, and their length. Text must end at a line's
    /// end, or at a word's if it ignores lines.
    pub(crate) fn records_in(&self, element: usize, window: &[u8], most: usize) -> Parsed<(usize, usize)> {
        if self.ignores_lines {
            return self.words_in(element, window, most);
        }
        let Encoding::Binary { big_endian } = self.encoding else {
            let (found, end) =
                Lines::new(window, 0..window.len()).take(most).fold((0, 0), |(found, _), line| (found + 1, line.end));
            return Ok((found, if found < most { window.len() } else { text::after_line(window, end) }));
        };
        let mut end = 0;
        for found in 0..most {
            let mut at: usize = end;
            for property in &self.elements[element].properties {
                let mut items = 1;
                if let Some(length) = property.list {
                    let Some(field) = window.get(at..at.saturating_add(length.size())) else { return Ok((found, end)) };
                    (items, at) = (self.length(length.read(field, big_endian), property, at)?, at + field.len());
                }
                at = at.saturating_add(items.saturating_mul(property.scalar.size()));
            }
            if at > window.len() {
                return Ok((found, end));
            }
            end = at;
        }
        Ok((most, end))
    }

    fn words_in(&self, element: usize, window: &[u8], most: usize) -> Parsed<(usize, usize)> {
        let (mut words, mut end) = (Tokens::new(window, 0..window.len()), 0);
        for found in 0..most {
            for property in &self.elements[element].properties {
                let Some(word) = words.next() else { return Ok((found, end)) };
                if property.list.is_some() {
                    let length = text::parse_index(&window[word.clone()]).unwrap_or(f64::NAN);
                    let length = self.length(length, property, word.start)?;
                    if words.by_ref().take(length).count() < length {
                        return Ok((found, end));
                    }
                }
            }
            end = words.rest().start;
        }
        Ok((most, end))
    }

    /// A remark, if `rest` of the file holds anything.
    pub(crate) fn remark_on(&self, rest: &[u8]) -> Option<ParseError> {
        Lines::new(rest, 0..rest.len()).next().map(|line| self.surplus(line.start))
    }

    /// Reads `bytes`, which are some `records` of one element. Vertices and faces are then counted from the first.
    pub(crate) fn read_part(
        mut self,
        bytes: &[u8],
        element: usize,
        records: Range<usize>,
    ) -> Parsed<(Self, PolygonMesh)> {
        self.elements
            .iter_mut()
            .enumerate()
            .for_each(|(i, other)| other.count = if i == element { records.len() } else { 0 });
        self.first_record = records.start;
        self.locate(bytes, 0)?;
        let end = self.elements[element].pieces.last().map_or(0, |piece| piece.span.end);
        if self.encoding != Encoding::Text && end != bytes.len() {
            let cause = "faces with fewer than 3 corners keep this file from being read in parts: remove them";
            return Err(ParseError::new(Place::Binary(end), cause));
        }
        let (points, faces) = self.geometry(bytes)?;
        Ok((self, PolygonMesh::of_part(points, faces)))
    }
}
