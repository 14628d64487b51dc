//! The header of an OFF file, `[ST][C][N][4][n]OFF [BINARY]`, which stands for a table like a PLY file's.

use super::table::{Element, Property, Table};
use crate::files::common::error::{ParseError, Parsed, Place, quote};
use crate::files::common::file_map::Encoding;
use crate::files::common::limits::{self, Guard};
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Lines, Span, Tokens};

const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];

/// The letters before `OFF`, and where that ends. A count may follow without a space.
fn signature(bytes: &[u8]) -> Option<(&[u8], usize)> {
    let line = Lines::new(bytes, text::body(bytes)).next()?;
    let prefix_len = bytes[line.clone()].iter().take_while(|letter| b"STCN4nstc".contains(letter)).count();
    let (prefix, rest) = bytes[line.clone()].split_at(prefix_len);
    let is_whole = !rest.get(3).is_some_and(u8::is_ascii_alphabetic);
    (rest.get(..3)?.eq_ignore_ascii_case(b"OFF") && is_whole).then_some((prefix, line.start + prefix_len + 3))
}

pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    signature(bytes).is_some()
}

/// How to watch the rest of a file, if its counts begin within `start`.
pub(crate) fn check_start(start: &[u8]) -> Parsed<Option<Guard>> {
    let from = signature(start).map_or(text::body(start).start, |(_, end)| end);
    match Tokens::new(start, from..start.len()).next() {
        Some(word) if start[word.clone()].eq_ignore_ascii_case(b"BINARY") => Ok(Some(Guard::default())),
        _ => limits::check_numbers_begin(start, from),
    }
}

/// The vertices and faces that a text file announces.
#[cfg(feature = "large")]
pub(crate) fn counts(start: &[u8]) -> Option<[u64; 2]> {
    let (prefix, from) = signature(start).unwrap_or((&[], text::body(start).start));
    let words = Lines::new(start, from..start.len()).flat_map(|line| Tokens::new(start, line));
    let mut counts =
        words.skip(prefix.contains(&b'n').into()).map(|word| str::from_utf8(&start[word]).ok()?.parse().ok());
    Some([counts.next()??, counts.next()??])
}

pub(crate) fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Parsed<(Table, PolygonMesh)> {
    // The signature is optional.
    let (prefix, start) = signature(bytes).unwrap_or((&[], text::body(bytes).start));
    let mut words = Lines::new(bytes, start..bytes.len()).flat_map(|line| Tokens::new(bytes, line)).peekable();
    let (table, mesh) = match words.next_if(|word| bytes[word.clone()].eq_ignore_ascii_case(b"BINARY")) {
        Some(word) => read_binary(bytes, prefix, text::line_end(bytes, word.end))?,
        None => read_text(bytes, prefix, words, warnings)?,
    };
    if let Some((weights, _)) = table.vertex_property(bytes, "w")
        && let Some(vertex) = weights?.iter().position(|&w| w != 1.0)
    {
        let cause = format!("vertex {vertex} has a homogeneous coordinate other than 1, which is not supported");
        return Err(ParseError::new(Place::WholeFile, cause));
    }
    Ok((table, mesh))
}

fn read_text(
    bytes: &[u8],
    prefix: &[u8],
    mut words: impl Iterator<Item = Span>,
    warnings: &mut Vec<String>,
) -> Parsed<(Table, PolygonMesh)> {
    let mut next_count = |what: &str| {
        let truncated =
            || ParseError::in_text(bytes.len(), format!("the file ends before the {what}: it is truncated"));
        let word = words.next().ok_or_else(truncated)?;
        let count = String::from_utf8_lossy(&bytes[word.clone()]).parse::<usize>().map_err(|_| {
            ParseError::in_text(word.start, format!("{} is not the {what} of an OFF file", quote(&bytes[word.clone()])))
        });
        Ok((count?, word.end))
    };
    if prefix.contains(&b'n') {
        let (dimension, at) = next_count("dimension")?;
        if dimension != 3 {
            return Err(ParseError::in_text(at, format!("the vertices have {dimension} dimensions, not 3")));
        }
    }
    let (vertex_count, _) = next_count("number of vertices")?;
    let (face_count, mut start) = next_count("number of faces")?;
    // The number of edges means nothing, and may be missing or alone on the next line.
    let same_line = text::line_end(bytes, start);
    if let Some(line) = Lines::new(bytes, start..bytes.len()).next()
        && let mut tokens = Tokens::new(bytes, line.clone())
        && let Some(edges) = tokens.next().filter(|_| line.start < same_line || tokens.next().is_none())
    {
        start = edges.end;
    }

    let first_vertex = Lines::new(bytes, start..bytes.len()).next().unwrap_or_default();
    let columns = Tokens::new(bytes, first_vertex).count();
    let mut face = vec![Property::new("vertex_indices", Scalar::I32, Some(Scalar::I32))];
    face.extend(CHANNELS.map(|name| Property::new(name, Scalar::F64, None)));
    face[1..].iter_mut().for_each(|channel| channel.is_optional = true);
    let vertex = Element::new("vertex", vertex_count, vertex_properties(prefix, Scalar::F64, Some(columns)));
    let elements = vec![vertex, Element::new("face", face_count, face)];
    let (mut table, mesh) = Table::read(bytes, start, Encoding::Text, elements, warnings)?;
    table.comments = text::comments(bytes, 0..bytes.len()).map(<[u8]>::to_vec).collect();
    Ok((table, mesh))
}

/// Geomview's binary OFF is big-endian with a list of colours after each face. Other programs write their machine's
/// byte order and no such list, and nothing in the file says so.
fn read_binary(bytes: &[u8], prefix: &[u8], line_end: usize) -> Parsed<(Table, PolygonMesh)> {
    let start = line_end + 1 + if prefix.contains(&b'n') { 4 } else { 0 };
    let truncated = || ParseError::new(Place::Binary(bytes.len()), "the file ends within its header: it is truncated");
    let counts = bytes.get(start..start + 12).ok_or_else(truncated)?;
    let count = |which: usize, big_endian| Scalar::U32.read(&counts[4 * which..], big_endian) as usize;
    let big_endian = count(0, true) as u64 + count(1, true) as u64 <= count(0, false) as u64 + count(1, false) as u64;
    let attempt = |has_colors: bool, warnings: &mut Vec<String>| {
        let mut face = vec![Property::new("vertex_indices", Scalar::I32, Some(Scalar::I32))];
        face.extend(has_colors.then(|| Property::new("color", Scalar::F32, Some(Scalar::I32))));
        let vertex = Element::new("vertex", count(0, big_endian), vertex_properties(prefix, Scalar::F32, None));
        let elements = vec![vertex, Element::new("face", count(1, big_endian), face)];
        Table::read(bytes, start + 12, Encoding::Binary { big_endian }, elements, warnings)
    };
    let mut surplus = Vec::new();
    let read = attempt(true, &mut surplus).or_else(|error| attempt(false, &mut surplus).map_err(|_| error))?;
    if !surplus.is_empty() {
        return Err(ParseError::new(Place::WholeFile, "the binary data does not match the counts in the header"));
    }
    Ok(read)
}

/// `columns` is the number of values on the first vertex's line, which alone tells whether colours have an alpha.
fn vertex_properties(prefix: &[u8], scalar: Scalar, columns: Option<usize>) -> Vec<Property> {
    let has = |letters: &[u8]| prefix.iter().any(|letter| letters.contains(letter));
    let mut names = vec!["x", "y", "z"];
    names.extend(has(b"4").then_some("w"));
    let uv: &[&str] = if has(b"Tt") { &["s", "t"] } else { &[] };
    // Some files promise normals and have none.
    if has(b"N") && columns.is_none_or(|columns| columns != names.len()) {
        names.extend(["nx", "ny", "nz"]);
    }
    let required = names.len();
    let spare = columns.map_or(4, |columns| columns.saturating_sub(required + uv.len()));
    match spare {
        3.. if has(b"Cc") => names.extend(&CHANNELS[..spare.min(4)]),
        1.. if columns.is_some() => names.extend(std::iter::repeat_n("unnamed", spare.min(16))),
        _ => {}
    }
    names.extend(uv);
    let mut properties: Vec<_> = names.iter().map(|name| Property::new(name, scalar, None)).collect();
    properties[required..].iter_mut().for_each(|property| property.is_optional = true);
    properties
}
