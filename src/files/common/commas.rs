//! Whether the commas in a file's numbers are decimal ones. In `1,234` alone, one could also part the thousands.

use memchr::memchr;
use rayon::prelude::*;

use super::error::{ParseError, Parsed, quote};
use super::file_map::{Encoding, FileMap, VectorKind};
use super::mesh::PolygonMesh;
use super::text::{self, Span};

/// What some numbers show, from the least telling to the most.
#[derive(Clone, Default)]
pub(crate) enum Commas {
    #[default]
    None,
    /// All can be read both ways. This is the first.
    Doubtful(Span),
    Decimal,
}

impl Commas {
    /// Of a file's positions and normals.
    pub(crate) fn of<M: FileMap>(file_map: &M, bytes: &[u8], mesh: &PolygonMesh) -> Self {
        let of_piece = |piece: &M::Piece| {
            let mut found = Self::None;
            if file_map.encoding() == Encoding::Text && memchr(b',', &bytes[M::span(piece)]).is_some() {
                file_map.walk(bytes, mesh, piece, |component| {
                    found = std::mem::take(&mut found).and(Self::of_number(bytes, component.span));
                });
            }
            found
        };
        file_map.pieces(&VectorKind::ALL).into_par_iter().map(of_piece).reduce(Self::default, Self::and)
    }

    fn of_number(bytes: &[u8], span: Span) -> Self {
        let ([b'-' | b'+', number @ ..] | number) = &bytes[span.clone()];
        let Some(comma) = memchr(b',', number).filter(|_| text::parse_number(number).is_some()) else {
            return Self::None;
        };
        let (whole, rest) = (&number[..comma], &number[comma + 1..]);
        let is_grouped = matches!(whole, [b'1'..=b'9', more @ ..] if more.len() < 3)
            && rest.len() == 3
            && rest.iter().all(u8::is_ascii_digit);
        if is_grouped { Self::Doubtful(span) } else { Self::Decimal }
    }

    fn and(self, later: Self) -> Self {
        match (&self, &later) {
            (Self::None, _) | (_, Self::Decimal) => later,
            _ => self,
        }
    }

    /// Fails if a number can be read in two ways.
    pub(crate) fn check(self, bytes: &[u8]) -> Parsed<()> {
        let Self::Doubtful(span) = self else { return Ok(()) };
        let cause =
            "has a decimal comma or one between thousands, and no other number shows which: write a decimal point";
        Err(ParseError::in_text(span.start, format!("{} {cause}", quote(&bytes[span]))))
    }
}
