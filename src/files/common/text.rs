//! Lines, tokens and numbers of the text formats. Everything is a span of offsets into the whole file, so that an
//! error can name its line and a number can be replaced where it stands.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memchr2_iter, memchr3, memmem};

use super::error::{ParseError, Parsed, quote};
use super::parallel::PIECE_BYTES;

pub(crate) type Span = Range<usize>;

pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Control characters count as blanks, so a DOS end-of-file mark or zero padding does no harm.
pub(crate) fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// All of the file after any byte-order marks.
pub(crate) fn body(bytes: &[u8]) -> Span {
    3 * bytes.chunks(3).take_while(|&chunk| chunk == BYTE_ORDER_MARK).count()..bytes.len()
}

/// The line, counted from 1, that holds `offset`; for the end of the file, the last line.
pub(crate) fn line_number(bytes: &[u8], offset: usize) -> usize {
    let before = &bytes[..offset.min(bytes.len().saturating_sub(1))];
    1 + memchr2_iter(b'\n', b'\r', before).filter(|&at| bytes[at..=at + 1] != *b"\r\n").count()
}

/// The offset of the first line break at or after `from`, or the end of the file.
pub(crate) fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr2(b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |len| from + len)
}

/// Where the line after the one that holds `from` starts.
#[cfg(feature = "large")]
pub(crate) fn after_line(bytes: &[u8], from: usize) -> usize {
    let end = line_end(bytes, from);
    bytes.len().min(end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 })
}

/// Without blanks at either end.
pub(crate) fn trim(bytes: &[u8], mut span: Span) -> Span {
    span.start += bytes[span.clone()].iter().take_while(|&&byte| is_blank(byte)).count();
    span.end -= bytes[span.clone()].iter().rev().take_while(|&&byte| is_blank(byte)).count();
    span
}

/// A copy in which each span, in order, is replaced.
pub(crate) fn edited(bytes: &[u8], edits: &[(Span, Vec<u8>)]) -> Vec<u8> {
    let (mut copy, mut copied_to) = (Vec::with_capacity(bytes.len()), 0);
    for (span, replacement) in edits {
        copy.extend_from_slice(&bytes[copied_to..span.start]);
        copy.extend_from_slice(replacement);
        copied_to = span.end;
    }
    copy.extend_from_slice(&bytes[copied_to..]);
    copy
}

/// Refuses text with a block of zeros in it, as a crash or an unfinished download leaves.
pub(crate) fn check_for_zero_blocks(bytes: &[u8], span: Span) -> Parsed<()> {
    let span = trim(bytes, span);
    let Some(zero) = memchr(0, &bytes[span.clone()]).map(|at| span.start + at) else { return Ok(()) };
    match memmem::find(&bytes[zero..span.end], &[0; 256]) {
        Some(at) => {
            Err(ParseError::in_text(zero + at, "a block of zero bytes interrupts the text: the file is damaged"))
        }
        None => Ok(()),
    }
}

/// Cuts the rest of the file into pieces, each of which ends after a whole line that `may_end` accepts.
pub(crate) fn pieces(bytes: &[u8], mut start: usize, may_end: impl Fn(&[u8]) -> bool) -> Vec<Span> {
    let mut pieces = Vec::new();
    while start < bytes.len() {
        let mut end = line_end(bytes, bytes.len().min(start + PIECE_BYTES));
        while end < bytes.len() {
            let line_start = end + 1;
            end = line_end(bytes, line_start);
            let line = trim(bytes, line_start..end);
            if !line.is_empty() && may_end(&bytes[line]) {
                break;
            }
        }
        pieces.push(start..end);
        start = end;
    }
    pieces
}

/// The lines of a span that hold more than blanks, from their first token to their end or a `#` comment.
pub(crate) struct Lines<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(bytes: &'a [u8], span: Span) -> Self {
        Self { bytes: &bytes[..span.end], at: span.start }
    }
}

impl Iterator for Lines<'_> {
    type Item = Span;

    #[inline]
    fn next(&mut self) -> Option<Span> {
        loop {
            match *self.bytes.get(self.at)? {
                b'#' => self.at = line_end(self.bytes, self.at),
                byte if is_blank(byte) => self.at += 1,
                _ => break,
            }
        }
        let start = self.at;
        loop {
            let rest = &self.bytes[self.at..];
            self.at += memchr3(b'\n', b'\r', b'#', rest).unwrap_or(rest.len());
            if !is_within_number(self.bytes, self.at) {
                return Some(start..self.at);
            }
            self.at += 1;
        }
    }
}

/// Whether `at` is the `#` of Microsoft's `1.#INF`, `1.#IND` or `1.#QNAN`, which starts no comment.
#[inline]
fn is_within_number(bytes: &[u8], at: usize) -> bool {
    matches!(bytes[at..], [b'#', b'I' | b'Q' | b'S', b'N', ..]) && bytes[..at].ends_with(b"1.")
}

/// The words of a span, across line breaks.
#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    bytes: &'a [u8],
    rest: Span,
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(bytes: &'a [u8], span: Span) -> Self {
        Self { bytes, rest: span }
    }

    pub(crate) fn rest(&self) -> Span {
        self.rest.clone()
    }
}

impl Iterator for Tokens<'_> {
    type Item = Span;

    #[inline(always)]
    fn next(&mut self) -> Option<Span> {
        while self.rest.start < self.rest.end && is_blank(self.bytes[self.rest.start]) {
            self.rest.start += 1;
        }
        if self.rest.is_empty() {
            return None;
        }
        let start = self.rest.start;
        self.rest.start = next_blank(self.bytes, start).min(self.rest.end);
        Some(start..self.rest.start)
    }
}

/// Looks at eight bytes at a time, since a loop over single ones mispredicts once a token.
#[inline(always)]
fn next_blank(bytes: &[u8], mut at: usize) -> usize {
    const EACH_BYTE: u64 = u64::MAX / 255;
    while let Some(&word) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(word);
        let blanks = word.wrapping_sub(EACH_BYTE * u64::from(b' ' + 1)) & !word & (EACH_BYTE * 0x80);
        if blanks != 0 {
            return at + blanks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|&&byte| !is_blank(byte)).count()
}

/// A number in any spelling of C, Fortran or Microsoft's runtime. A comma is taken for a decimal one, which
/// [`Commas`](super::commas::Commas) has to confirm.
#[inline]
pub(crate) fn parse_number(token: &[u8]) -> Option<f64> {
    fast_float2::parse(token).ok().or_else(|| parse_rare_number(token))
}

#[cold]
fn parse_rare_number(token: &[u8]) -> Option<f64> {
    if let Some(comma) = memchr(b',', token) {
        let (mut short, mut long) = ([0; 64], Vec::new());
        let respelled = short.get_mut(..token.len()).unwrap_or_else(|| {
            long.resize(token.len(), 0);
            &mut long
        });
        respelled.copy_from_slice(token);
        respelled[comma] = b'.';
        // One at either end parts values.
        let is_amid_digits = comma > 0 && token.get(comma + 1).is_some_and(u8::is_ascii_digit);
        return (is_amid_digits && !respelled.contains(&b',')).then(|| parse_number(respelled))?;
    }
    let (head, len): (f64, _) = fast_float2::parse_partial(token).ok()?;
    let tail = &token[len..];
    if head.is_nan() {
        matches!(tail, [b'(', .., b')']).then_some(head)
    } else if tail.starts_with(b"#INF") {
        Some(head * f64::INFINITY)
    } else if [&b"#IND"[..], b"#QNAN", b"#SNAN"].iter().any(|name| tail.starts_with(name)) {
        Some(f64::NAN)
    } else if let [b'D' | b'd', exponent @ ..] = tail {
        let mut respelled = [b'e'; 64];
        let respelled = respelled.get_mut(..token.len())?;
        respelled[..len].copy_from_slice(&token[..len]);
        respelled[len + 1..].copy_from_slice(exponent);
        fast_float2::parse(respelled).ok()
    } else {
        None
    }
}

/// [`parse_number`] for an integer, in which a comma is none. It is quickest for plain digits.
#[inline(always)]
pub(crate) fn parse_index(token: &[u8]) -> Option<f64> {
    let (value, len) = leading_digits(token);
    if len > 0 && len == token.len() {
        Some(value as f64)
    } else {
        parse_number(token).filter(|_| !token.contains(&b','))
    }
}

/// The value of up to 18 digits at the start of `token`, and how many there are.
#[inline(always)]
pub(crate) fn leading_digits(token: &[u8]) -> (i64, usize) {
    let digits = token.iter().take(18).take_while(|byte| byte.is_ascii_digit());
    digits.fold((0, 0), |(value, len), digit| (10 * value + i64::from(digit - b'0'), len + 1))
}

#[inline]
pub(crate) fn number(bytes: &[u8], token: Span) -> Parsed<f64> {
    parse_number(&bytes[token.clone()]).ok_or_else(|| not_a_number(bytes, token))
}

#[cold]
pub(crate) fn not_a_number(bytes: &[u8], span: Span) -> ParseError {
    let token = &bytes[span.clone()];
    let cause = if parse_number(token).is_some() {
        "has a comma, which a whole number cannot have: export again in an English locale"
    } else if token.iter().any(|byte| b",;".contains(byte)) {
        "is not a number: separate values by spaces, and put no commas between thousands"
    } else if span.end == bytes.len() {
        "is not a number, and the file ends there: it may be truncated"
    } else {
        "is not a number"
    };
    ParseError::in_text(span.start, format!("{} {cause}", quote(token)))
}

/// The text of each `#` comment in a span.
pub(crate) fn comments(bytes: &[u8], mut span: Span) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let mut marks = memchr_iter(b'#', bytes.get(span.clone())?).map(|at| span.start + at);
        let start = marks.find(|&at| !is_within_number(bytes, at))? + 1;
        span.start = line_end(bytes, start);
        Some(&bytes[trim(bytes, start..span.start)])
    })
}
