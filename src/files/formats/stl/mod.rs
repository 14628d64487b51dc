//! STL, whose facets each repeat their corners. Corners at the same position become one vertex.

mod text;

use memchr::memmem;
use rayon::prelude::*;

use crate::files::common::attributes::{Attributes, Color};
use crate::files::common::error::{ParseError, Parsed, Place};
use crate::files::common::file_map::{Component, Encoding, FileMap, VectorKind};
use crate::files::common::limits::Guard;
use crate::files::common::mesh::{Faces, Point, PolygonMesh, check_vertex_count};
use crate::files::common::parallel::{self, PIECE_BYTES};
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{Span, Tokens, body, trim};
use crate::files::common::unicode::Utf16Or32;
use crate::weld::weld_by;
#[cfg(feature = "large")]
pub(crate) use text::ends_facet;
pub(crate) use text::read_text_part;

pub(crate) const HEADER_LEN: usize = 80;
pub(crate) const DATA_START: usize = HEADER_LEN + 4;
pub(crate) const FACET_LEN: usize = 50;

pub(crate) struct Piece {
    span: Span,
    first_facet: usize,
}

pub(crate) struct Stl {
    is_text: bool,
    pieces: Vec<Piece>,
    facet_count: usize,
    corner_count: usize,
    /// The first facet and the name of each solid in a text file.
    solids: Vec<(usize, Span)>,
}

fn announced_facets(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(HEADER_LEN..)?.first_chunk()?).into())
}

/// How many bytes would follow the announced facets in a binary file of `len` bytes, unless it is too short for them.
pub(crate) fn trailing_len(start: &[u8], len: u64) -> Option<u64> {
    len.checked_sub(DATA_START as u64 + FACET_LEN as u64 * announced_facets(start)?)
}

/// A binary header may start with `solid` too, so that word alone proves nothing.
pub(crate) fn is_text(bytes: &[u8], len: u64) -> bool {
    let start = &bytes[..bytes.len().min(1 << 16)];
    let narrowed = Utf16Or32::narrow_start(start);
    let start = narrowed.as_deref().unwrap_or(start).to_ascii_lowercase();
    let first_word = Tokens::new(&start, body(&start)).next().map_or(&[][..], |word| &start[word]);
    let has = |text: &[u8], word: &str| memmem::find(text, word.as_bytes()).is_some();
    // The count's top byte is a control character in any binary file under 7 GB.
    let is_printable = !start.iter().take(4096).any(|&byte| byte < b'\t');
    let is_plausible = first_word.starts_with(b"solid") && is_printable && (narrowed.is_none() || has(&start, "facet"));
    // Text may pad a name with zeros, but keywords within a binary header are only a remark.
    let trailing = trailing_len(bytes, len);
    let facets = if trailing.is_none() { &start[..] } else { start.get(HEADER_LEN..).unwrap_or_default() };
    let has_facet = ["vertex", "endfacet"].iter().all(|word| has(facets, word));
    trailing.is_none_or(|len| len >= FACET_LEN as u64) && (is_plausible || has_facet)
}

/// Whether binary facets begin here, to judge by their numbers: half of all random floats are absurdly large or small.
pub(crate) fn has_plausible_facets(start: &[u8]) -> bool {
    let facets = start.get(DATA_START..).unwrap_or_default().as_chunks::<FACET_LEN>().0;
    let facets = &facets[..facets.len().min(1024)];
    let is_plausible = |facet: &&[u8; FACET_LEN]| {
        let mut coordinates = facet[12..48].chunks(4).map(|field| Scalar::F32.read(field, false).abs());
        coordinates.all(|x| x == 0.0 || (1e-20..1e12).contains(&x)) && facet[12..24] != facet[24..36]
    };
    let is_printable = facets.as_flattened().iter().all(|&byte| byte >= b'\t');
    !is_printable && 4 * facets.iter().filter(is_plausible).count() > facets.len()
}

/// How to watch the rest of a file, if its facets begin within `start`, which is `text` as UTF-8.
pub(crate) fn check_start(start: &[u8], text: &[u8], len: Option<u64>) -> Parsed<Option<Guard>> {
    if !has_plausible_facets(start) {
        return Ok(text::has_sound_facets(text)?.then(Guard::lines));
    }
    match (announced_facets(start), len) {
        (Some(announced), Some(len)) if trailing_len(start, len).is_none() && !is_text(start, len) => {
            Err(too_few_facets(announced, len))
        }
        (Some(announced @ 1..), None) => {
            Ok(Some(Guard::default().ending_by(Some(DATA_START as u64 + FACET_LEN as u64 * announced))))
        }
        _ => Ok(Some(Guard::default())),
    }
}

fn too_few_facets(announced: u64, len: u64) -> ParseError {
    let found = len.saturating_sub(DATA_START as u64) / FACET_LEN as u64;
    let cause =
        format!("the header announces {announced} facets, but the file ends after {found}: it is truncated, or no STL");
    ParseError::new(Place::Binary(len as usize), cause)
}

pub(crate) const UNCLOSED: &str = "the file ends without `endsolid`: it may be truncated";

pub(crate) fn read_text(bytes: &[u8], warnings: &mut Vec<String>) -> Parsed<(Stl, PolygonMesh)> {
    let (stl, PolygonMesh { points, faces, .. }, is_open) = read_text_part(bytes)?;
    warnings.extend(is_open.then(|| UNCLOSED.into()));
    Ok((stl, PolygonMesh::new(points, faces)?))
}

pub(crate) fn read_binary(bytes: &[u8], warnings: &mut Vec<String>) -> Parsed<(Stl, PolygonMesh)> {
    let facet_count = count_facets(bytes, bytes.len() as u64, warnings)?;
    let (stl, PolygonMesh { points, faces, .. }) = read_facets(bytes, DATA_START, facet_count as usize)?;
    Ok((stl, PolygonMesh::new(points, faces)?))
}

/// Of a binary file of `len` bytes.
pub(crate) fn count_facets(start: &[u8], len: u64, warnings: &mut Vec<String>) -> Parsed<u64> {
    let end = Place::Binary(start.len());
    let too_short =
        || ParseError::new(end, "the file ends within the header of a binary STL: it is truncated, or no STL");
    let announced = announced_facets(start).ok_or_else(too_short)?;
    let (found, spare) = ((len - DATA_START as u64) / FACET_LEN as u64, (len - DATA_START as u64) % FACET_LEN as u64);
    if announced > found {
        return Err(too_few_facets(announced, len));
    }
    // A program that streams its output cannot go back to fill in the count.
    let facet_count = if announced == 0 && spare == 0 { found } else { announced };
    if announced != found {
        warnings.push(if facet_count == found {
            format!("the header announces no facets; the {facet_count} that follow it were read")
        } else {
            let at = DATA_START as u64 + FACET_LEN as u64 * facet_count;
            format!("byte {at}: more data follows than the header announces; it is not part of the mesh")
        });
    }
    Ok(facet_count)
}

/// Binary facets from `start` on.
pub(crate) fn read_facets(bytes: &[u8], start: usize, facet_count: usize) -> Parsed<(Stl, PolygonMesh)> {
    let facets = bytes[start..].as_chunks::<FACET_LEN>().0;
    let corner = |corner: usize| {
        let xyz = &facets[corner / 3][12 + 12 * (corner % 3)..];
        let read = |at: usize| Scalar::F32.read(&xyz[at..], false);
        [read(0), read(4), read(8)]
    };
    let (points, corners) = share_corners(3 * facet_count, corner)?;
    let piece = |facets: Span| Piece {
        span: start + FACET_LEN * facets.start..start + FACET_LEN * facets.end,
        first_facet: facets.start,
    };
    let pieces = parallel::runs(facet_count, PIECE_BYTES.div_ceil(FACET_LEN)).into_iter().map(piece).collect();
    let stl = Stl { is_text: false, pieces, facet_count, corner_count: corners.len(), solids: Vec::new() };
    Ok((stl, PolygonMesh::of_part(points, Faces::from_triangles(corners))))
}

/// The distinct positions in the order of their first use, and each corner's index among them.
fn share_corners(count: usize, corner: impl Fn(usize) -> Point + Sync + Copy) -> Parsed<(Vec<Point>, Vec<u32>)> {
    check_vertex_count(count)?;
    let mut indices = weld_by(count, corner);
    let mut firsts: Vec<u32> = Vec::new();
    for at in 0..count {
        let first = indices[at];
        if first as usize == at {
            indices[at] = firsts.len() as u32;
            firsts.push(first);
        } else {
            indices[at] = indices[first as usize];
        }
    }
    let mut points = parallel::with_capacity(firsts.len());
    firsts.par_iter().map(|&first| corner(first as usize)).collect_into_vec(&mut points);
    Ok((points, indices))
}

impl Stl {
    pub(crate) fn corner_count(&self) -> usize {
        self.corner_count
    }

    /// Two conventions put 5-bit channels in a facet's spare bytes. Materialise's has `COLOR=` in the header, red in
    /// the low bits, and the top bit set for the header's colour; VisCAM's has blue there, and the bit set if valid.
    fn binary_attributes(&self, bytes: &[u8]) -> Attributes {
        const TOP_BIT: u16 = 0x8000;
        let facets = &bytes[DATA_START..].as_chunks::<FACET_LEN>().0[..self.facet_count];
        let spare = facets.par_iter().map(|facet| u16::from_le_bytes([facet[48], facet[49]]));
        let channels = |bits: u16, shifts: [u8; 3]| {
            let [red, green, blue] = shifts.map(|shift| f32::from(bits >> shift & 31) / 31.0);
            [red, green, blue, 1.0]
        };
        let header = &bytes[..HEADER_LEN];
        let mut attributes = Attributes::default();
        if let Some(at) = memmem::find(header, b"COLOR=") {
            let [red, green, blue] =
                [6, 7, 8].map(|offset| f32::from(*header.get(at + offset).unwrap_or(&255)) / 255.0);
            let color = |bits| if bits & TOP_BIT == 0 { channels(bits, [0, 5, 10]) } else { [red, green, blue, 1.0] };
            attributes.face_colors = spare.map(color).collect();
        } else if spare.clone().any(|bits| bits & TOP_BIT != 0) {
            let color = |bits| -> Color { if bits & TOP_BIT != 0 { channels(bits, [10, 5, 0]) } else { [1.0; 4] } };
            attributes.face_colors = spare.map(color).collect();
        } else if spare.any(|bits| bits != 0) {
            attributes.others.push("the facets' attribute bytes".into());
        }
        let remark = header.split(|byte| !(b' '..=b'~').contains(byte)).next().unwrap_or_default();
        attributes.comments.push(remark[trim(remark, 0..remark.len())].to_vec());
        attributes
    }
}

impl FileMap for Stl {
    type Piece = Piece;

    fn encoding(&self) -> Encoding {
        if self.is_text { Encoding::Text } else { Encoding::Binary { big_endian: false } }
    }

    fn vectors(&self, kind: VectorKind) -> Option<(usize, [Scalar; 3])> {
        let count = if kind == VectorKind::Position { self.corner_count } else { self.facet_count };
        (kind != VectorKind::Normal).then_some((count, [if self.is_text { Scalar::F64 } else { Scalar::F32 }; 3]))
    }

    fn pieces(&self, _: &[VectorKind]) -> Vec<&Piece> {
        self.pieces.iter().collect()
    }

    fn span(piece: &Piece) -> Span {
        piece.span.clone()
    }

    fn walk(&self, bytes: &[u8], mesh: &PolygonMesh, piece: &Piece, mut visit: impl FnMut(Component)) {
        if self.is_text {
            return text::walk_components(bytes, mesh, piece, visit);
        }
        self.walk_packed(mesh, piece, |kind, index, at| {
            (0..3).for_each(|axis| visit(Component { kind, index, axis, span: at + 4 * axis..at + 4 * axis + 4 }));
        });
    }

    fn walk_packed(&self, mesh: &PolygonMesh, piece: &Piece, mut visit: impl FnMut(VectorKind, usize, usize)) -> bool {
        if !self.is_text {
            for (facet, start) in (piece.first_facet..).zip(piece.span.clone().step_by(FACET_LEN)) {
                visit(VectorKind::FaceNormal, facet, start);
                for (corner, &vertex) in mesh.faces.get(facet).iter().enumerate() {
                    visit(VectorKind::Position, vertex as usize, start + 12 + 12 * corner);
                }
            }
        }
        !self.is_text
    }

    fn attributes(&self, bytes: &[u8], _: &PolygonMesh) -> Attributes {
        if !self.is_text {
            return self.binary_attributes(bytes);
        }
        let groups = self.solids.iter().map(|(facet, name)| (*facet, bytes[name.clone()].to_vec()));
        Attributes { groups: groups.collect(), ..Attributes::default() }
    }
}
