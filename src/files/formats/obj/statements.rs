//! The statements of an OBJ file.

use crate::files::common::error::{ParseError, Parsed, quote};
use crate::files::common::text::{self, Lines, Span, Tokens};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Vertex,
    Uv,
    Normal,
    Face,
    Other,
}

pub(super) struct Statement {
    pub(super) keyword: Keyword,
    pub(super) name: Span,
    /// Up to a comment, and over any continued lines.
    pub(super) arguments: Span,
    is_continued: bool,
}

/// Only the statements of geometry can be continued: a name or a comment may end in a Windows path's backslash.
pub(super) fn statements(bytes: &[u8], span: Span) -> impl Iterator<Item = Statement> {
    let mut lines = Lines::new(bytes, span);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let line = lines.next()?;
            let name_len = bytes[line.clone()].iter().take_while(|&&byte| !text::is_blank(byte)).count();
            let name = line.start..line.start + name_len;
            // Joining files leaves their byte-order marks at the start of a line.
            let keyword = match bytes[name.clone()].strip_prefix(text::BYTE_ORDER_MARK).unwrap_or(&bytes[name.clone()])
            {
                [b'v' | b'V'] => Keyword::Vertex,
                [b'f' | b'F'] | b"fo" => Keyword::Face,
                [b'v' | b'V', b'n' | b'N'] => Keyword::Normal,
                [b'v' | b'V', b't' | b'T'] => Keyword::Uv,
                _ => Keyword::Other,
            };
            let (mut arguments, first_end) = (name.end..line.end, line.end);
            let mut last = line;
            while keyword != Keyword::Other && bytes[last].trim_ascii_end().ends_with(b"\\") {
                let Some(next) = lines.next() else { break };
                (arguments.end, last) = (next.end, next);
            }
            Some(Statement { keyword, name, is_continued: arguments.end > first_end, arguments })
        },
    )
}

/// Whether a piece of the file may end after this line: it neither is continued nor hides a line that is.
pub(crate) fn is_last_line(line: &[u8]) -> bool {
    !line.contains(&b'\\') && !line.starts_with(b"#")
}

impl Statement {
    #[inline(always)]
    pub(super) fn values<'a>(&self, bytes: &'a [u8]) -> impl Iterator<Item = Span> + use<'a> {
        let (mut tokens, is_continued) = (Tokens::new(bytes, self.arguments.clone()), self.is_continued);
        std::iter::from_fn(
            #[inline(always)]
            move || loop {
                let mut token = tokens.next()?;
                if bytes[token.start] == b'#' {
                    // A comment amid continued lines.
                    tokens = Tokens::new(bytes, text::line_end(bytes, token.start)..tokens.rest().end);
                    continue;
                }
                if is_continued && let Some(len) = bytes[token.clone()].windows(2).position(|pair| pair == b"\\#") {
                    token.end = token.start + len + 1;
                    tokens = Tokens::new(bytes, token.end..tokens.rest().end);
                }
                token.end -= usize::from(bytes[token.end - 1] == b'\\');
                if !token.is_empty() {
                    return Some(token);
                }
            },
        )
    }

    /// The argument as a name, of which a `#` may be part.
    pub(super) fn rest_of_line(&self, bytes: &[u8]) -> Span {
        text::trim(bytes, self.name.end..text::line_end(bytes, self.name.end))
    }

    /// Unknown statements are passed over, but a mangled vertex or face would silently shift or lose geometry.
    pub(super) fn check_unknown(&self, bytes: &[u8]) -> Parsed<()> {
        let name = &bytes[self.name.clone()];
        let plain = &name[name.iter().take_while(|&&byte| !byte.is_ascii() || byte == b'"').count()..];
        match plain {
            [b'v' | b'f', rest @ ..]
                if rest.first().is_none_or(|byte| !byte.is_ascii_alphabetic() && *byte != b'_') =>
            {
                let cause = "is not a statement: put plain spaces between the keyword and its values";
                Err(ParseError::in_text(self.name.start, format!("{} {cause}", quote(name))))
            }
            _ => Ok(()),
        }
    }
}

/// The indices of a corner's vertex, texture coordinates and normal as written, or 0 for those left out.
#[inline(always)]
pub(super) fn parse_corner(token: &[u8]) -> Option<[i64; 3]> {
    let (mut indices, mut rest) = ([0; 3], token);
    for index in &mut indices {
        let sign = rest.first().filter(|sign| matches!(sign, b'-' | b'+'));
        rest = &rest[usize::from(sign.is_some())..];
        let (value, len) = text::leading_digits(rest);
        *index = if sign == Some(&b'-') { -value } else { value };
        match &rest[len..] {
            [] => return Some(indices),
            [b'/', after @ ..] => rest = after,
            // Written through a format for floats.
            [b'.', zeros @ ..] if zeros.iter().all(|&digit| digit == b'0') => return Some(indices),
            _ => return None,
        }
    }
    None
}

/// An index counted from 0. A negative one counts back from the `seen` so far, of `total` in the file.
#[inline(always)]
pub(super) fn resolve(index: i64, seen: usize, total: usize) -> Option<u32> {
    let index = if index < 0 { seen as i64 + index } else { index - 1 };
    u32::try_from(index).ok().filter(|&index| (index as usize) < total)
}
