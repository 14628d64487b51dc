//! Limits that stop junk before it fills the memory. Each lies far above what real files need.

use memchr::{memchr2, memrchr2};

use super::error::{ParseError, Parsed, Place, quote};
use super::text::{self, Lines, Span, Tokens};

pub(crate) const MIB: usize = 1 << 20;
/// A longer file must show within this many bytes that it is what it should be.
pub(crate) const START: usize = 4 * MIB;
/// Also the longest string of JSON, and the most that may follow the announced end of a stream.
pub(crate) const LONGEST_LINE: usize = 16 * MIB;
const LONGEST_DATA_URI: usize = 2048 * MIB;
pub(crate) const DEEPEST_NESTING: usize = 100;
/// How far compressed data may expand. The text of a flat grid reaches about 50 under gzip, and zeros reach 1,030.
pub(crate) const EXPANSION: usize = 250;
/// Any data may expand to this length.
pub(crate) const FREE_EXPANSION: usize = if cfg!(fuzzing) { MIB / 4 } else { 16 * MIB };

/// How many more bytes a file may describe, by compression or by naming the same data many times.
pub(crate) struct Allowance(usize);

impl Default for Allowance {
    fn default() -> Self {
        Self(FREE_EXPANSION)
    }
}

impl Allowance {
    /// For `len` bytes that are really there.
    pub(crate) fn earn(&mut self, len: usize) {
        self.0 = self.0.saturating_add(len.saturating_mul(EXPANSION)).min(isize::MAX as usize);
    }

    pub(crate) fn spend(&mut self, len: usize) -> Parsed<()> {
        let cause = || format!("the data expands to more than the limit of {EXPANSION} times the file's length");
        self.0 = self.0.checked_sub(len).ok_or_else(|| ParseError::new(Place::WholeFile, cause()))?;
        Ok(())
    }
}

/// Watches a file's bytes as they arrive.
#[derive(Default)]
pub(crate) struct Guard {
    /// Where the current line starts, if the file is made of lines.
    line_start: Option<usize>,
    json: Option<JsonGuard>,
    /// The greatest length that the file's start allows.
    announced: Option<u64>,
}

impl Guard {
    pub(crate) fn lines() -> Self {
        Self { line_start: Some(0), ..Self::default() }
    }

    /// For JSON at `span`, which may reach past the end of the file.
    pub(crate) fn json(span: Span) -> Self {
        let json = JsonGuard { last_quote: span.start, rest: span, depth: 0, is_in_string: false };
        Self { json: Some(json), ..Self::default() }
    }

    /// Stops a stream that goes on long after `announced` bytes.
    pub(crate) fn ending_by(self, announced: Option<u64>) -> Self {
        Self { announced, ..self }
    }

    #[cfg(any(unix, feature = "large"))]
    pub(crate) fn watches_content(&self) -> bool {
        self.line_start.is_some() || self.json.as_ref().is_some_and(|json| !json.rest.is_empty())
    }

    /// Looks at what follows `from`. With lines, that must not be more than [`LONGEST_LINE`].
    pub(crate) fn check(&mut self, bytes: &[u8], from: usize) -> Parsed<()> {
        if let Some(line_start) = &mut self.line_start {
            let line_end = text::line_end(bytes, from);
            if line_end - *line_start > LONGEST_LINE {
                let cause = format!("this line is longer than the limit of {} MiB", LONGEST_LINE / MIB);
                return Err(ParseError::in_text(*line_start, cause));
            }
            *line_start = memrchr2(b'\n', b'\r', &bytes[line_end..]).map_or(*line_start, |len| line_end + len + 1);
        }
        self.check_len(bytes.len() as u64)?;
        self.json.as_mut().map_or(Ok(()), |json| json.check(bytes))
    }

    /// For so many bytes that have arrived.
    pub(crate) fn check_len(&self, arrived: u64) -> Parsed<()> {
        if self.announced.is_some_and(|len| arrived.saturating_sub(len) > LONGEST_LINE as u64) {
            let cause = format!("the data goes on past its end by more than the limit of {} MiB", LONGEST_LINE / MIB);
            return Err(ParseError::new(Place::WholeFile, cause));
        }
        Ok(())
    }
}

/// JSON is often one line, so its limits are on nesting and on the stretches between quotes.
struct JsonGuard {
    rest: Span,
    depth: usize,
    is_in_string: bool,
    last_quote: usize,
}

impl JsonGuard {
    fn check(&mut self, bytes: &[u8]) -> Parsed<()> {
        let end = self.rest.end.min(bytes.len());
        while self.rest.start < end {
            if self.is_in_string {
                self.rest.start +=
                    memchr2(b'"', b'\\', &bytes[self.rest.start..end]).unwrap_or(end - self.rest.start - 1);
            }
            let at = self.rest.start;
            self.rest.start += 1;
            let fault = |cause: String| Err(ParseError::in_text(at, cause));
            match bytes[at] {
                b'"' => {
                    self.check_stretch(bytes, at)?;
                    (self.is_in_string, self.last_quote) = (!self.is_in_string, at);
                }
                b'\\' if self.is_in_string => self.rest.start += 1,
                _ if self.is_in_string => {}
                b'{' | b'[' if self.depth == DEEPEST_NESTING => {
                    return fault(format!("the JSON is nested deeper than the limit of {DEEPEST_NESTING} levels"));
                }
                b'{' | b'[' => self.depth += 1,
                b'}' | b']' => self.depth = self.depth.saturating_sub(1),
                0x7f.. => return fault(format!("{} does not belong in JSON", quote(&bytes[at..=at]))),
                _ => {}
            }
        }
        self.check_stretch(bytes, end)
    }

    fn check_stretch(&self, bytes: &[u8], end: usize) -> Parsed<()> {
        let stretch = bytes.get(self.last_quote..end).unwrap_or_default();
        let limit = if self.is_in_string && stretch.starts_with(b"\"data:") { LONGEST_DATA_URI } else { LONGEST_LINE };
        if stretch.len() <= limit {
            return Ok(());
        }
        let cause = format!("this JSON value is longer than the limit of {} MiB", limit / MIB);
        Err(ParseError::in_text(self.last_quote, cause))
    }
}

/// The guard for a table of text, if its first value at or after `from` is a number.
pub(crate) fn check_numbers_begin(start: &[u8], from: usize) -> Parsed<Option<Guard>> {
    let first = Lines::new(start, from..start.len()).flat_map(|line| Tokens::new(start, line)).next();
    first.map(|token| text::number(start, token).map(|_| Guard::lines())).transpose()
}
