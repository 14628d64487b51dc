//! Text STL.

use super::{Piece, Stl, share_corners};
use crate::files::common::error::{ParseError, Parsed, quote};
use crate::files::common::file_map::{Component, VectorKind};
use crate::files::common::mesh::{Faces, Point, PolygonMesh};
use crate::files::common::parallel;
use crate::files::common::text::{self, Span, Tokens};

enum Event {
    Solid(Span),
    EndOfSolid,
    Normal([Span; 3]),
    Vertex([Span; 3]),
    EndOfFacet,
}

/// What one piece adds to the mesh.
#[derive(Default)]
struct ParsedPiece {
    corners: Vec<Point>,
    /// Their indices are filled in once the corners are welded.
    faces: Faces,
    solids: Vec<(usize, Span)>,
    /// Whether `endsolid` comes after the last facet, if there is either.
    is_closed: Option<bool>,
}

pub(crate) fn ends_facet(line: &[u8]) -> bool {
    line.iter().filter(|&&byte| !text::is_blank(byte)).map(u8::to_ascii_lowercase).eq(*b"endfacet")
}

/// Reads a stretch that starts and ends between facets. Also tells whether `endsolid` is missing after its last.
pub(crate) fn read_text_part(bytes: &[u8]) -> Parsed<(Stl, PolygonMesh, bool)> {
    text::check_for_zero_blocks(bytes, 0..bytes.len())?;
    let spans = text::pieces(bytes, text::body(bytes).start, ends_facet);
    let read_piece = |span: &Span, part: &mut ParsedPiece| {
        walk(bytes, span.clone(), |event| {
            match event {
                Event::Solid(name) => part.solids.push((part.faces.len(), name)),
                Event::EndOfSolid => part.is_closed = Some(true),
                Event::Normal(_) => {}
                Event::Vertex([x, y, z]) => {
                    part.corners.push([text::number(bytes, x)?, text::number(bytes, y)?, text::number(bytes, z)?]);
                    part.faces.corners.push(0);
                }
                Event::EndOfFacet => {
                    part.faces.close();
                    part.is_closed = Some(false);
                }
            }
            Ok(())
        })
    };
    let (mut all, mut pieces) = (ParsedPiece::default(), Vec::new());
    parallel::in_order(&spans, read_piece, |span, part| {
        let first_facet = all.faces.len();
        pieces.push(Piece { span: span.clone(), first_facet });
        all.solids.extend(part.solids.drain(..).map(|(facet, name)| (first_facet + facet, name)));
        all.corners.append(&mut part.corners);
        all.faces.append(&mut part.faces);
        all.is_closed = part.is_closed.take().or(all.is_closed);
        Ok(())
    })?;
    let ParsedPiece { corners, mut faces, solids, is_closed } = all;
    let points;
    (points, faces.corners) = share_corners(corners.len(), |corner| corners[corner])?;
    let stl = Stl { is_text: true, pieces, facet_count: faces.len(), corner_count: corners.len(), solids };
    Ok((stl, PolygonMesh::of_part(points, faces), is_closed == Some(false)))
}

/// Whether a whole facet is in the start of a file, which may end anywhere.
pub(super) fn has_sound_facets(start: &[u8]) -> Parsed<bool> {
    let mut has_facet = false;
    let walked = walk(start, text::body(start), |event| {
        has_facet |= matches!(event, Event::EndOfFacet);
        Ok(())
    });
    let is_text = has_facet || super::is_text(start, start.len() as u64);
    match walked {
        Err(error) if is_text && !error.is_at_end_of(start) => Err(error),
        _ => Ok(has_facet),
    }
}

pub(super) fn walk_components(bytes: &[u8], mesh: &PolygonMesh, piece: &Piece, mut visit: impl FnMut(Component)) {
    let (mut facet, mut corner) = (piece.first_facet, 0);
    let walked = walk(bytes, piece.span.clone(), |event| {
        let (kind, index, spans) = match event {
            Event::Normal(spans) => (VectorKind::FaceNormal, facet, spans),
            Event::Vertex(spans) => {
                corner += 1;
                (VectorKind::Position, mesh.faces.get(facet)[corner - 1] as usize, spans)
            }
            Event::EndOfFacet => {
                (facet, corner) = (facet + 1, 0);
                return Ok(());
            }
            Event::Solid(_) | Event::EndOfSolid => return Ok(()),
        };
        spans.into_iter().enumerate().for_each(|(axis, span)| visit(Component { kind, index, axis, span }));
        Ok(())
    });
    walked.expect("the piece has been read before");
}

#[inline(always)]
fn is(bytes: &[u8], token: &Span, keyword: &str) -> bool {
    let token = &bytes[token.clone()];
    token == keyword.as_bytes() || token.eq_ignore_ascii_case(keyword.as_bytes())
}

/// A span starts and ends between facets.
fn walk(bytes: &[u8], span: Span, mut visit: impl FnMut(Event) -> Parsed<()>) -> Parsed<()> {
    let mut tokens = Tokens::new(bytes, span.clone());
    let mut after_end = false;
    while let Some(token) = tokens.next() {
        if is(bytes, &token, "facet") {
            walk_facet(bytes, &mut tokens, &mut visit)?;
            after_end = false;
            continue;
        }
        let rest = token.end..name_end(bytes, tokens.rest());
        let word = bytes[token.clone()].strip_prefix(text::BYTE_ORDER_MARK).unwrap_or(&bytes[token.clone()]);
        let starts_with = |keyword: &[u8]| word.get(..keyword.len()).is_some_and(|w| w.eq_ignore_ascii_case(keyword));
        if starts_with(b"solid") {
            after_end = false;
            visit(Event::Solid(text::trim(bytes, rest.clone())))?;
        } else if starts_with(b"endsolid") || is(bytes, &token, "end") {
            after_end = true;
            visit(Event::EndOfSolid)?;
        } else if is(bytes, &token, "vertex") || !(after_end || starts_with(b"color") || starts_with(b"#")) {
            return Err(unexpected(bytes, token, "`facet` or `endsolid`"));
        }
        tokens = Tokens::new(bytes, rest.end..span.end);
    }
    Ok(())
}

/// A name runs to the end of its line, unless a facet starts on that line.
fn name_end(bytes: &[u8], rest: Span) -> usize {
    let mut tokens = Tokens::new(bytes, rest.clone());
    let mut end = rest.start;
    while let Some(token) = tokens.next().filter(|token| !bytes[end..token.start].iter().any(|b| b"\n\r".contains(b))) {
        let mut ahead = tokens.clone();
        if is(bytes, &token, "facet")
            && ahead.next().is_some_and(|word| is(bytes, &word, "normal"))
            && ahead.next().is_some_and(|word| text::parse_number(&bytes[word]).is_some())
        {
            break;
        }
        end = token.end;
    }
    end
}

#[inline(always)]
fn walk_facet(bytes: &[u8], tokens: &mut Tokens, visit: &mut impl FnMut(Event) -> Parsed<()>) -> Parsed<()> {
    let next = |tokens: &mut Tokens| {
        let end = tokens.rest().end;
        let cause = if end == bytes.len() {
            "the file ends within a facet: it is truncated"
        } else {
            "this facet lacks values"
        };
        tokens.next().ok_or_else(|| ParseError::in_text(end, cause))
    };
    let triple = |tokens: &mut Tokens| Ok([next(tokens)?, next(tokens)?, next(tokens)?]);
    let mut corners = 0;
    loop {
        let token = next(tokens)?;
        if is(bytes, &token, "vertex") {
            corners += 1;
            visit(Event::Vertex(triple(tokens)?))?;
        } else if is(bytes, &token, "endfacet") || is(bytes, &token, "end") && skips(bytes, tokens, "facet") {
            if corners < 3 {
                return Err(ParseError::in_text(token.start, "this facet has fewer than 3 vertices"));
            }
            return visit(Event::EndOfFacet);
        } else if is(bytes, &token, "normal") {
            if !tokens.clone().next().is_some_and(|word| is(bytes, &word, "outer")) {
                let normal = triple(tokens)?;
                // Only a word in a number's place matters; an unreadable normal is simply recomputed.
                let is_word = |token: &[u8]| token[0].is_ascii_alphabetic() && text::parse_number(token).is_none();
                if let Some(word) = normal.iter().find(|&word| is_word(&bytes[word.clone()])) {
                    let is_one_token = bytes[normal[0].clone()].contains(&b',');
                    return Err(text::not_a_number(bytes, if is_one_token { &normal[0] } else { word }.clone()));
                }
                visit(Event::Normal(normal))?;
            }
        } else if !(["outer", "loop", "endloop", "outerloop"].iter().any(|keyword| is(bytes, &token, keyword))
            || is(bytes, &token, "end") && skips(bytes, tokens, "loop"))
        {
            return Err(unexpected(bytes, token, "`vertex`, `endloop` or `endfacet`"));
        }
    }
}

/// Takes the next token if it is the keyword.
fn skips(bytes: &[u8], tokens: &mut Tokens, keyword: &str) -> bool {
    tokens.clone().next().is_some_and(|token| is(bytes, &token, keyword)) && tokens.next().is_some()
}

#[cold]
fn unexpected(bytes: &[u8], token: Span, expected: &str) -> ParseError {
    let hint = if token.end == bytes.len() { ": the file is truncated" } else { "" };
    ParseError::in_text(token.start, format!("expected {expected}, not {}{hint}", quote(&bytes[token])))
}
