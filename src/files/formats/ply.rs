//! The header of a PLY file.
//!
//! `ply-rs-bw` writes our headers, but its grammar refuses too many of other programs': 64-bit integers, names with
//! dots or spaces, blank lines, and comments that are not UTF-8.

use super::table::{Element, Property, Table};
use crate::files::common::error::{ParseError, Parsed, Place, quote};
use crate::files::common::file_map::Encoding;
use crate::files::common::limits::{self, Guard};
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span, Tokens};

pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    Tokens::new(bytes, text::body(bytes)).next().is_some_and(|word| bytes[word].eq_ignore_ascii_case(b"ply"))
}

struct Header {
    encoding: Encoding,
    elements: Vec<Element>,
    comments: Vec<Vec<u8>>,
    /// Where the records start.
    end: usize,
}

pub(crate) fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Parsed<(Table, PolygonMesh)> {
    let Header { encoding, elements, comments, end } = header(bytes)?;
    let (mut table, mesh) = Table::read(bytes, end, encoding, elements, warnings)?;
    table.comments = comments;
    Ok((table, mesh))
}

/// The table that a header describes, and where its records start.
#[cfg(feature = "large")]
pub(crate) fn outline(start: &[u8]) -> Parsed<(Table, usize)> {
    let Header { encoding, elements, comments, end } = header(start)?;
    Ok((Table::outline(encoding, elements, comments)?, end))
}

/// How to watch the rest of a file, if its records begin within `start`.
pub(crate) fn check_start(start: &[u8], len: Option<u64>) -> Parsed<Option<Guard>> {
    let Header { encoding, elements, end, .. } = header(start)?;
    if encoding == Encoding::Text {
        return limits::check_numbers_begin(start, end);
    }
    let len_with = |list_len: fn(Scalar) -> f64| {
        let field = |p: &Property| match p.list {
            Some(length) => length.size() as f64 + list_len(length) * p.scalar.size() as f64,
            None => p.scalar.size() as f64,
        };
        let records = elements.iter().map(|e| e.count as f64 * e.properties.iter().map(field).sum::<f64>());
        (end as f64 + records.sum::<f64>()) as u64
    };
    match (len, len_with(|_| 0.0)) {
        (Some(len), least) if len < least => {
            let cause = format!("the header's counts need at least {least} bytes: the file is truncated");
            Err(ParseError::new(Place::Binary(len as usize), cause))
        }
        (Some(_), _) => Ok(Some(Guard::default())),
        (None, _) => Ok(Some(Guard::default().ending_by(Some(len_with(|length| length.nearest(f64::MAX)))))),
    }
}

fn header(bytes: &[u8]) -> Parsed<Header> {
    let mut at = Tokens::new(bytes, text::body(bytes)).next().map_or(0, |signature| signature.end);
    if !has_signature(bytes) {
        return Err(ParseError::in_text(at, "this is not a PLY file: it does not start with `ply`"));
    }
    let ends_lines_with_return =
        matches!(bytes[text::line_end(bytes, at)..], [b'\r', next, ..] if !b"\r\n".contains(&next));
    let (mut encoding, mut elements, mut comments) = (None, Vec::<Element>::new(), Vec::new());
    loop {
        let keyword = Tokens::new(bytes, at..bytes.len()).next();
        let truncated = || ParseError::in_text(bytes.len(), "the file ends before `end_header`: it is truncated");
        let keyword = keyword.ok_or_else(truncated)?;
        at = text::line_end(bytes, keyword.end);
        let (line, rest) = (keyword.start..at, text::trim(bytes, keyword.end..at));
        let error = |cause: &str| ParseError::in_text(line.start, format!("{} {cause}", quote(&bytes[line.clone()])));
        match &bytes[keyword].to_ascii_lowercase()[..] {
            b"end_header" => break,
            _ if at == bytes.len() => return Err(truncated()),
            b"comment" | b"obj_info" => comments.push(bytes[rest].to_vec()),
            b"format" => encoding = Some(format(bytes, rest).map_err(error)?),
            b"element" => elements.push(element(bytes, rest).map_err(error)?),
            b"property" => {
                let element = elements.last_mut().ok_or_else(|| error("comes before any element"))?;
                element.properties.push(property(bytes, rest).map_err(error)?);
            }
            // Some programs write a remark without the keyword. One amid the properties may be a damaged property.
            [first, ..] if elements.is_empty() && first.is_ascii_alphabetic() || *first == b'#' => {}
            [b'c', b'o', b'm', b'm', b'e', b'n', b't', ..] => {}
            _ => return Err(error("does not belong in a PLY header: is `end_header` missing?")),
        }
    }
    let encoding = encoding.ok_or_else(|| ParseError::in_text(at, "the header has no `format` line"))?;
    // Binary data may well start with the byte of a line feed, so only one line break is skipped.
    let line_break = if bytes[at..].starts_with(b"\r\n") && !ends_lines_with_return { 2 } else { 1 };
    Ok(Header { encoding, elements, comments, end: bytes.len().min(at + line_break) })
}

fn word(bytes: &[u8], tokens: &mut Tokens) -> Vec<u8> {
    tokens.next().map(|token| bytes[token].to_ascii_lowercase()).unwrap_or_default()
}

fn format(bytes: &[u8], rest: Span) -> Result<Encoding, &'static str> {
    match &word(bytes, &mut Tokens::new(bytes, rest))[..] {
        b"ascii" => Ok(Encoding::Text),
        b"binary_little_endian" => Ok(Encoding::Binary { big_endian: false }),
        b"binary_big_endian" => Ok(Encoding::Binary { big_endian: true }),
        _ => Err("names none of the formats ascii, binary_little_endian and binary_big_endian"),
    }
}

fn element(bytes: &[u8], rest: Span) -> Result<Element, &'static str> {
    let mut tokens = Tokens::new(bytes, rest);
    let (name, count) = tokens.next().zip(tokens.next()).ok_or("lacks a name or a count")?;
    let count = String::from_utf8_lossy(&bytes[count]).parse().map_err(|_| "has no valid count")?;
    Ok(Element::new(&String::from_utf8_lossy(&bytes[name]), count, Vec::new()))
}

fn property(bytes: &[u8], rest: Span) -> Result<Property, &'static str> {
    let mut tokens = Tokens::new(bytes, rest);
    let (scalar, list) = match &word(bytes, &mut tokens)[..] {
        b"list" => {
            let length = scalar(&word(bytes, &mut tokens))?;
            (scalar(&word(bytes, &mut tokens))?, Some(length))
        }
        name => (scalar(name)?, None),
    };
    // The format's own description annotates its example `{ in braces }`.
    let mut name = tokens.rest();
    name.end = memchr::memchr(b'{', &bytes[name.clone()]).map_or(name.end, |len| name.start + len);
    match &bytes[text::trim(bytes, name)] {
        [] => Err("lacks a name"),
        name => Ok(Property::new(&String::from_utf8_lossy(name), scalar, list)),
    }
}

fn scalar(name: &[u8]) -> Result<Scalar, &'static str> {
    Ok(match name {
        b"char" | b"int8" => Scalar::I8,
        b"uchar" | b"uint8" | b"bool" => Scalar::U8,
        b"short" | b"int16" => Scalar::I16,
        b"ushort" | b"uint16" => Scalar::U16,
        b"int" | b"int32" => Scalar::I32,
        b"uint" | b"uint32" => Scalar::U32,
        b"int64" => Scalar::I64,
        b"uint64" => Scalar::U64,
        b"float" | b"float32" => Scalar::F32,
        b"double" | b"float64" => Scalar::F64,
        _ => return Err("has an unknown type"),
    })
}
