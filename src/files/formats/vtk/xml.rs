//! Finds the arrays of a `.vtp` file.

use std::borrow::Cow;

use memchr::memmem;
use quick_xml::events::{BytesStart, Event};

use super::array::{Array, Kind, Storage};
use super::packing::{Compressor, Packing};
use super::{CellArrays, Layout, Offset, Piece, not_polygonal};
use crate::files::common::arrays::{CELL_KINDS, Owner, ROLES, Role, TYPES};
use crate::files::common::error::{ParseError, Parsed, Place, printable, quote};
use crate::files::common::limits::{DEEPEST_NESTING, Guard};
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span};

/// The root element must begin so soon.
const PROLOGUE: usize = 1 << 14;

pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    let start = bytes[text::body(bytes)].trim_ascii_start();
    start.starts_with(b"<") && memmem::find(&start[..start.len().min(PROLOGUE)], b"<VTKFile").is_some()
}

/// An array of base64 is one line, so lines have no limit.
pub(crate) fn check_start(start: &[u8]) -> Parsed<Option<Guard>> {
    Ok(has_signature(start).then(Guard::default))
}

pub(crate) fn read(bytes: &[u8]) -> Parsed<Layout> {
    if !has_signature(bytes) {
        return Err(ParseError::in_text(0, "a VTP file must be XML with the root element `VTKFile`"));
    }
    let (body, packing) =
        (text::body(bytes).start, Packing { big_endian: false, header: Scalar::U32, compressor: None });
    let mut parser =
        Parser { bytes, packing, open: Vec::new(), roles: Vec::new(), pieces: Vec::new(), arrays: Vec::new() };
    let mut reader = quick_xml::Reader::from_reader(&bytes[body..]);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let start = body + reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| ParseError::in_text(start, printable(&error)))?;
        let end = body + reader.buffer_position() as usize;
        match event {
            // What follows is no XML.
            Event::Start(element) if element.name().0 == "AppendedData" => {
                let is_base64 = Tag { element: &element, at: start }.text("encoding")?.as_deref() != Some("raw");
                return parser.finish(Some((appended(bytes, end)?, is_base64)));
            }
            Event::Start(element) => parser.enter(Tag { element: &element, at: start })?,
            Event::Text(_) => parser.take_text(text::trim(bytes, start..end)),
            Event::End(_) if parser.open.len() == 1 => return parser.finish(None),
            Event::End(_) => _ = parser.open.pop(),
            Event::Eof => return Err(truncated()),
            _ => {}
        }
    }
}

fn truncated() -> ParseError {
    ParseError::new(Place::WholeFile, "the file ends before `</VTKFile>`: it may be truncated")
}

/// The appended data, whose element's tag ends at `from`.
fn appended(bytes: &[u8], from: usize) -> Parsed<Span> {
    let rest = text::trim(bytes, from..bytes.len());
    let len = memmem::rfind(&bytes[rest.clone()], b"</AppendedData")
        .filter(|&len| memmem::find(&bytes[rest.start + len..], b"</VTKFile").is_some());
    match len.ok_or_else(truncated)? {
        0 => Ok(rest.start..rest.start),
        len if bytes[rest.start] == b'_' => Ok(rest.start + 1..rest.start + len),
        _ => Err(ParseError::in_text(rest.start, "the appended data must begin with `_`")),
    }
}

/// An element's start, and where it is in the file.
#[derive(Clone, Copy)]
struct Tag<'a> {
    element: &'a BytesStart<'a>,
    at: usize,
}

impl<'a> Tag<'a> {
    fn fault(self, cause: impl Into<String>) -> ParseError {
        ParseError::in_text(self.at, cause)
    }

    /// An attribute as the file has it.
    fn raw(self, name: &str) -> Parsed<Option<Cow<'a, str>>> {
        let found = self.element.try_get_attribute(name).map_err(|error| self.fault(printable(&error)))?;
        Ok(found.map(|attribute| attribute.value))
    }

    fn text(self, name: &str) -> Parsed<Option<String>> {
        Ok(self.raw(name)?.map(|raw| quick_xml::escape::unescape(&raw).map_or_else(|_| raw.to_string(), Into::into)))
    }

    fn count(self, name: &str) -> Parsed<Option<usize>> {
        let parse = |raw: Cow<str>| {
            raw.trim()
                .parse()
                .map_err(|_| self.fault(format!("`{name}` is {}, which is not a count", quote(raw.as_bytes()))))
        };
        self.raw(name)?.map(parse).transpose()
    }

    /// Where an attribute's value is in the file.
    fn span(self, name: &str) -> Parsed<Option<Span>> {
        let start = |raw: &str| self.at + "<".len() + (raw.as_ptr().addr() - self.element.as_ptr().addr());
        Ok(self.raw(name)?.map(|raw| start(&raw)..start(&raw) + raw.len()))
    }
}

/// An array as it is met.
struct Found {
    array: Array,
    /// The element that holds it, and the piece that holds that.
    parent: String,
    piece: Option<usize>,
    /// If it is appended: the digits of its offset, and their value.
    offset: Option<(Span, usize)>,
}

struct Parser<'a> {
    bytes: &'a [u8],
    packing: Packing,
    /// The names of the elements round this place.
    open: Vec<String>,
    /// What the last `PointData` or `CellData` has named.
    roles: Vec<(Role, String)>,
    /// With the number of cells of each kind.
    pieces: Vec<(Piece, [usize; 4])>,
    arrays: Vec<Found>,
}

impl Parser<'_> {
    fn enter(&mut self, tag: Tag) -> Parsed<()> {
        let name = tag.element.name().0;
        match (name, self.open.last().map(String::as_str)) {
            _ if self.open.len() == DEEPEST_NESTING => {
                return Err(tag.fault(format!("the XML is nested deeper than the limit of {DEEPEST_NESTING} levels")));
            }
            ("VTKFile", None) => self.packing = packing(tag)?,
            (_, None) => return Err(tag.fault("the root element must be `VTKFile`")),
            ("Piece", Some("PolyData")) => {
                let [a, b, c, d] =
                    CELL_KINDS.map(|kind| tag.count(&format!("NumberOf{}", kind.0)).map(Option::unwrap_or_default));
                let piece = Piece { point_count: tag.count("NumberOfPoints")?.unwrap_or(0), ..Piece::default() };
                self.pieces.push((piece, [a?, b?, c?, d?]));
            }
            ("PointData" | "CellData", _) => {
                let named =
                    ROLES.iter().filter_map(|role| tag.text(role.1).map(|name| Some((role.0, name?))).transpose());
                self.roles = named.collect::<Parsed<_>>()?;
            }
            ("DataArray" | "Array", Some(parent)) => self.arrays.push(self.array(tag, parent)?),
            _ => {}
        }
        self.open.push(name.into());
        Ok(())
    }

    fn array(&self, tag: Tag, parent: &str) -> Parsed<Found> {
        let (name, type_name) = (tag.text("Name")?, tag.text("type")?.unwrap_or_default());
        let other = if type_name == "String" { Kind::Strings } else { Kind::Other };
        let kind = TYPES.iter().find(|known| known.1 == type_name).map_or(other, |known| Kind::Numbers(known.0));
        let owner = match parent {
            "PointData" => Owner::Points,
            "CellData" => Owner::Cells,
            _ => Owner::Field,
        };
        let role =
            self.roles.iter().find(|role| owner != Owner::Field && Some(&role.1) == name.as_ref()).map(|role| role.0);
        let packed = Storage::Packed { packing: self.packing, is_base64: true };
        let (storage, offset) = match tag.text("format")?.unwrap_or_default().to_ascii_lowercase().as_str() {
            "ascii" | "" => (Storage::Text, None),
            "binary" => (packed, None),
            "appended" => (
                packed,
                Some(
                    tag.span("offset")?
                        .zip(tag.count("offset")?)
                        .ok_or_else(|| tag.fault("an appended array needs an `offset`"))?,
                ),
            ),
            other => {
                return Err(
                    tag.fault(format!("{} is none of the formats ascii, binary and appended", quote(other.as_bytes())))
                );
            }
        };
        let (components, name) = (tag.count("NumberOfComponents")?.unwrap_or(1).max(1), name.unwrap_or(parent.into()));
        let piece = self.open.iter().any(|name| name == "Piece").then(|| self.pieces.len().checked_sub(1)).flatten();
        Ok(Found {
            array: Array { owner, name, role, kind, components, storage, span: tag.at..tag.at },
            parent: parent.into(),
            piece,
            offset,
        })
    }

    /// An array's data is the first text directly in it.
    fn take_text(&mut self, span: Span) {
        let is_in_array = matches!(self.open.last().map(String::as_str), Some("DataArray" | "Array"));
        if let Some(last) =
            self.arrays.last_mut().filter(|last| is_in_array && last.array.span.is_empty() && !span.is_empty())
        {
            last.array.span = span;
        }
    }

    /// `appended` is that data, and whether it is base64.
    fn finish(mut self, appended: Option<(Span, bool)>) -> Parsed<Layout> {
        let mut starts: Vec<usize> = self.arrays.iter().filter_map(|found| Some(found.offset.as_ref()?.1)).collect();
        starts.sort_unstable();
        let (mut offsets, mut fields) = (Vec::new(), Vec::new());
        let mut of_cells: Vec<[[Option<Array>; 2]; 4]> = self.pieces.iter().map(|_| Default::default()).collect();
        for Found { mut array, parent, piece, offset } in self.arrays {
            if let Some((digits, value)) = offset {
                let (data, is_base64) = appended
                    .clone()
                    .filter(|(data, _)| value <= data.len())
                    .ok_or_else(|| array.fault("its offset is beyond the appended data"))?;
                let next = starts
                    .get(starts.partition_point(|&start| start <= value))
                    .map_or(data.len(), |&next| next.min(data.len()));
                (array.span, array.storage) =
                    (data.start + value..data.start + next, Storage::Packed { packing: self.packing, is_base64 });
                offsets.push(Offset { digits, value, start: array.span.start });
            }
            let kind = CELL_KINDS
                .iter()
                .position(|kind| kind.0 == parent)
                .zip(["offsets", "connectivity"].iter().position(|&name| name == array.name));
            match (piece, &*parent, kind) {
                (Some(piece), _, Some((kind, which))) => of_cells[piece][kind][which] = Some(array),
                (Some(piece), "Points", _) => _ = self.pieces[piece].0.points.get_or_insert(array),
                (Some(piece), "PointData" | "CellData", _) => self.pieces[piece].0.arrays.push(array),
                (_, "FieldData", _) => fields.push(array),
                _ => {}
            }
        }
        for ((piece, counts), arrays) in self.pieces.iter_mut().zip(of_cells) {
            for (kind, arrays) in arrays.into_iter().enumerate().filter(|&(kind, _)| counts[kind] > 0) {
                let [Some(offsets), Some(connectivity)] = arrays else {
                    return Err(ParseError::new(
                        Place::WholeFile,
                        format!("a piece's `{}` lack their offsets or their connectivity", CELL_KINDS[kind].0),
                    ));
                };
                piece.cells[kind] =
                    Some(CellArrays::Offsets { count: counts[kind], has_zero: false, offsets, connectivity });
            }
        }
        let is_binary = appended.is_some_and(|(data, is_base64)| !is_base64 && !self.bytes[data].is_empty());
        Ok(Layout {
            pieces: self.pieces.into_iter().map(|piece| piece.0).collect(),
            fields,
            title: None,
            offsets,
            is_binary,
        })
    }
}

fn packing(root: Tag) -> Parsed<Packing> {
    let kind = root.text("type")?.unwrap_or_default();
    if kind != "PolyData" {
        return Err(not_polygonal(root.at, kind.as_bytes()));
    }
    let unknown = |name: &str, value: &str| {
        root.fault(format!("`{name}` is {}, which is none of VTK's", quote(value.as_bytes())))
    };
    Ok(Packing {
        big_endian: root.text("byte_order")?.as_deref() == Some("BigEndian"),
        header: match root.text("header_type")?.as_deref() {
            None | Some("UInt32") => Scalar::U32,
            Some("UInt64") => Scalar::U64,
            Some(other) => return Err(unknown("header_type", other)),
        },
        compressor: match root.text("compressor")?.as_deref() {
            None | Some("") => None,
            Some("vtkZLibDataCompressor") => Some(Compressor::Zlib),
            Some("vtkLZ4DataCompressor") => Some(Compressor::Lz4),
            Some("vtkLZMADataCompressor") => Some(Compressor::Lzma),
            Some(other) => return Err(unknown("compressor", other)),
        },
    })
}
