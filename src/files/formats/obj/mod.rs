//! Wavefront OBJ. A first pass counts each piece's statements, so that all pieces can then be read at once although
//! an index may be relative to what came before.

mod attributes;
mod statements;

use std::convert::Infallible;

use rayon::prelude::*;

use crate::files::common::attributes::Attributes;
use crate::files::common::error::{ParseError, Parsed, quote};
use crate::files::common::file_map::{Component, Encoding, FileMap, VectorKind};
use crate::files::common::limits::{self, Guard};
use crate::files::common::mesh::{Faces, Point, PolygonMesh, check_vertex_count};
use crate::files::common::parallel;
use crate::files::common::scalar::Scalar;
use crate::files::common::text::{self, Span};
#[cfg(feature = "large")]
pub(crate) use statements::is_last_line;
use statements::{Keyword, Statement, parse_corner, resolve, statements};

/// How many statements there are of each [`Keyword`]. The first three are in the order of a corner's indices.
pub(crate) type Counts = [usize; 5];
pub(crate) const VERTEX: usize = Keyword::Vertex as usize;
const UV: usize = Keyword::Uv as usize;
pub(crate) const NORMAL: usize = Keyword::Normal as usize;
pub(crate) const FACE: usize = Keyword::Face as usize;
const OTHER: usize = Keyword::Other as usize;

pub(crate) struct Piece {
    span: Span,
    before: Counts,
    within: Counts,
}

pub(crate) struct Obj {
    pieces: Vec<Piece>,
    /// The statements before the pieces, in them, and in the whole file.
    before: Counts,
    pub(crate) within: Counts,
    totals: Counts,
}

/// What one piece adds to the mesh.
#[derive(Default)]
struct ParsedPiece {
    points: Vec<Point>,
    faces: Faces,
    /// The first corner that refers to texture coordinates or a normal that do not exist.
    dangling: Option<Span>,
}

/// Whether a line near the start has a vertex's keyword, whatever follows it.
pub(crate) fn has_vertex(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(1 << 16)];
    text::Lines::new(start, text::body(start)).any(|line| matches!(start[line], [b'v' | b'V', b' ' | b'\t', ..]))
}

/// Whether a statement of geometry comes near the start, with values that binary data would not spell by chance.
pub(crate) fn has_geometry(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(limits::START)];
    statements(start, text::body(start)).filter(|statement| statement.keyword != Keyword::Other).any(|statement| {
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"+-.,/eEdD".contains(byte);
        let is_number = |value: &[u8]| value.iter().all(is_numeric) && value.iter().any(u8::is_ascii_digit);
        let needed = if statement.keyword == Keyword::Uv { 2 } else { 3 };
        statement.values(start).take(needed).filter(|value| is_number(&start[value.clone()])).count() == needed
            && start[statement.name.end] >= b'\t'
    })
}

/// How to watch the rest of a file, if its geometry begins within `start` and no vertex there is mangled.
pub(crate) fn check_start(start: &[u8]) -> Parsed<Option<Guard>> {
    if !has_geometry(start) {
        return Ok(None);
    }
    let mut statements = statements(start, text::body(start)).peekable();
    // The last one may be cut short.
    while let Some(statement) = statements.next().filter(|_| statements.peek().is_some()) {
        match statement.keyword {
            Keyword::Vertex => _ = read_point(start, &statement)?,
            Keyword::Other => statement.check_unknown(start)?,
            Keyword::Face | Keyword::Uv | Keyword::Normal => {}
        }
    }
    Ok(Some(Guard::lines()))
}

pub(crate) fn read(bytes: &[u8], warnings: &mut Vec<String>) -> Parsed<(Obj, PolygonMesh)> {
    let mut remarks = Vec::new();
    let (obj, PolygonMesh { points, faces, .. }) = read_part(bytes, Counts::default(), None, &mut remarks)?;
    warnings.extend(remarks.into_iter().map(|remark| remark.describe(bytes)));
    Ok((obj, PolygonMesh::new(points, faces)?))
}

/// Counts the statements in a part of a file, after those `before` it. Without `totals` it is the whole file.
pub(crate) fn count(bytes: &[u8], before: Counts, totals: Option<Counts>) -> Obj {
    let count = |span: Span| {
        let mut within = Counts::default();
        statements(bytes, span.clone()).for_each(|statement| within[statement.keyword as usize] += 1);
        Piece { span, before, within }
    };
    let spans = text::pieces(bytes, text::body(bytes).start, statements::is_last_line);
    let (mut pieces, mut within): (Vec<Piece>, _) = (spans.into_par_iter().map(count).collect(), Counts::default());
    for piece in &mut pieces {
        piece.before = std::array::from_fn(|keyword| before[keyword] + within[keyword]);
        within = std::array::from_fn(|keyword| within[keyword] + piece.within[keyword]);
    }
    Obj { pieces, before, within, totals: totals.unwrap_or(within) }
}

/// The arguments are those of [`count`]. Corners keep the file's numbers, but vectors are counted from the part's first.
pub(crate) fn read_part(
    bytes: &[u8],
    before: Counts,
    totals: Option<Counts>,
    remarks: &mut Vec<ParseError>,
) -> Parsed<(Obj, PolygonMesh)> {
    text::check_for_zero_blocks(bytes, 0..bytes.len())?;
    let obj = count(bytes, before, totals);
    check_vertex_count(obj.totals[VERTEX].max(obj.totals[UV]).max(obj.totals[NORMAL]))?;

    let mut all = ParsedPiece {
        points: parallel::with_capacity(obj.within[VERTEX]),
        faces: Faces::from_triangles(parallel::with_capacity(3 * obj.within[FACE])),
        dangling: None,
    };
    let join = |_: &Piece, part: &mut ParsedPiece| {
        all.points.append(&mut part.points);
        all.faces.append(&mut part.faces);
        all.dangling = all.dangling.take().or(part.dangling.take());
        Ok(())
    };
    parallel::in_order(&obj.pieces, |piece, part| obj.read_piece(bytes, piece, part), join)?;
    remarks.extend(all.dangling.map(|corner| {
        let cause = "refers to texture coordinates or a normal that the file does not have";
        ParseError::in_text(corner.start, format!("{} {cause}", quote(&bytes[corner])))
    }));
    Ok((obj, PolygonMesh::of_part(all.points, all.faces)))
}

impl Piece {
    /// Calls `visit` with each statement and the counts of those before it in the file.
    #[inline(always)]
    fn walk<E>(&self, bytes: &[u8], mut visit: impl FnMut(&Statement, &Counts) -> Result<(), E>) -> Result<(), E> {
        let mut seen = self.before;
        for statement in statements(bytes, self.span.clone()) {
            visit(&statement, &seen)?;
            seen[statement.keyword as usize] += 1;
        }
        Ok(())
    }
}

impl Obj {
    fn read_piece(&self, bytes: &[u8], piece: &Piece, part: &mut ParsedPiece) -> Parsed<()> {
        piece.walk(bytes, |statement, seen| match statement.keyword {
            Keyword::Vertex => read_point(bytes, statement).map(|point| part.points.push(point)),
            Keyword::Face => self.read_face(bytes, statement, seen, part),
            Keyword::Other => statement.check_unknown(bytes),
            Keyword::Uv | Keyword::Normal => Ok(()),
        })
    }

    #[inline(always)]
    fn read_face(&self, bytes: &[u8], statement: &Statement, seen: &Counts, part: &mut ParsedPiece) -> Parsed<()> {
        for token in statement.values(bytes) {
            let corner = parse_corner(&bytes[token.clone()]);
            let vertex = corner.and_then(|corner| resolve(corner[VERTEX], seen[VERTEX], self.totals[VERTEX]));
            let (Some(corner), Some(vertex)) = (corner, vertex) else {
                return Err(self.bad_corner(bytes, token, seen[VERTEX]));
            };
            part.faces.corners.push(vertex);
            let dangles = |of: usize| corner[of] != 0 && resolve(corner[of], seen[of], self.totals[of]).is_none();
            if dangles(UV) || dangles(NORMAL) {
                part.dangling.get_or_insert(token);
            }
        }
        part.faces.close();
        if statement.arguments.end == bytes.len() && is_cut_short(bytes, statement) {
            return Err(ParseError::in_text(bytes.len(), "the file ends within a face: it is truncated"));
        }
        Ok(())
    }

    #[cold]
    fn bad_corner(&self, bytes: &[u8], token: Span, seen: usize) -> ParseError {
        let cause = match parse_corner(&bytes[token.clone()]) {
            None => "is not a face's corner, such as `7`, `7/2`, `7//3` or `7/2/3`".into(),
            Some([0, ..]) => "is out of range: vertex indices start at 1".into(),
            Some([..0, ..]) => format!("is out of range: the index counts back, and {seen} vertices come before it"),
            Some(_) => format!("is out of range: the highest vertex index is {}", self.totals[VERTEX]),
        };
        ParseError::in_text(token.start, format!("{} {cause}", quote(&bytes[token])))
    }

    fn pieces_with(&self, keywords: &[usize]) -> Vec<&Piece> {
        self.pieces.iter().filter(|piece| keywords.iter().any(|&keyword| piece.within[keyword] > 0)).collect()
    }

    /// Each corner's index of [`UV`] or [`NORMAL`], or `u32::MAX`. `None` if no corner has one but each vertex does.
    fn slots(&self, bytes: &[u8], of: usize) -> Option<Vec<u32>> {
        let Ok(slots) = parallel::concatenate(&self.pieces_with(&[FACE]), 3 * self.within[FACE], |piece, slots| {
            piece.walk(bytes, |statement, seen| {
                if statement.keyword == Keyword::Face {
                    let slot = |token: Span| resolve(parse_corner(&bytes[token])?[of], seen[of], self.totals[of]);
                    slots.extend(statement.values(bytes).map(|token| slot(token).unwrap_or(u32::MAX)));
                }
                Ok::<(), Infallible>(())
            })
        });
        (self.totals[of] != self.totals[VERTEX] || slots.iter().any(|&slot| slot != u32::MAX)).then_some(slots)
    }
}

#[inline(always)]
fn read_point(bytes: &[u8], statement: &Statement) -> Parsed<Point> {
    let mut point = [0.0; 3];
    let mut values = statement.values(bytes);
    for coordinate in &mut point {
        let Some(token) = values.next() else {
            let hint = if statement.arguments.end == bytes.len() { ": the file is truncated" } else { "" };
            return Err(ParseError::in_text(
                statement.name.start,
                format!("this vertex has fewer than 3 coordinates{hint}"),
            ));
        };
        *coordinate = text::number(bytes, token)?;
    }
    Ok(point)
}

/// OBJ has no counts, so only an unfinished last line shows that a file was cut.
fn is_cut_short(bytes: &[u8], face: &Statement) -> bool {
    let form = |token: Span| (bytes[token.clone()].split(|&byte| byte == b'/').count(), bytes[token.end - 1] == b'/');
    let forms: Vec<_> = face.values(bytes).map(form).collect();
    forms.len() < 3 || forms[forms.len() - 1] != forms[forms.len() - 2] || bytes.trim_ascii_end().ends_with(b"\\")
}

fn keyword_of(kind: VectorKind) -> Option<usize> {
    match kind {
        VectorKind::Position => Some(VERTEX),
        VectorKind::Normal => Some(NORMAL),
        VectorKind::FaceNormal => None,
    }
}

impl FileMap for Obj {
    type Piece = Piece;

    fn encoding(&self) -> Encoding {
        Encoding::Text
    }

    fn vectors(&self, kind: VectorKind) -> Option<(usize, [Scalar; 3])> {
        Some((self.within[keyword_of(kind)?], [Scalar::F64; 3])).filter(|&(count, _)| count > 0)
    }

    fn pieces(&self, kinds: &[VectorKind]) -> Vec<&Piece> {
        self.pieces_with(&kinds.iter().filter_map(|&kind| keyword_of(kind)).collect::<Vec<_>>())
    }

    fn span(piece: &Piece) -> Span {
        piece.span.clone()
    }

    fn walk(&self, bytes: &[u8], _: &PolygonMesh, piece: &Piece, mut visit: impl FnMut(Component)) {
        let Ok(()) = piece.walk(bytes, |statement, seen| {
            let (kind, index) = match statement.keyword {
                Keyword::Vertex => (VectorKind::Position, seen[VERTEX] - self.before[VERTEX]),
                Keyword::Normal => (VectorKind::Normal, seen[NORMAL] - self.before[NORMAL]),
                _ => return Ok::<(), Infallible>(()),
            };
            for (axis, span) in statement.values(bytes).take(3).enumerate() {
                visit(Component { kind, index, axis, span });
            }
            Ok(())
        });
    }

    fn normal_of_corners(&self, bytes: &[u8]) -> Option<Vec<u32>> {
        self.slots(bytes, NORMAL)
    }

    fn attributes(&self, bytes: &[u8], _: &PolygonMesh) -> Attributes {
        self.gather_attributes(bytes)
    }
}
