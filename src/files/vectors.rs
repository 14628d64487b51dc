//! Text with a vector on each line, as the filtered normals are saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::common::error::{ParseError, Parsed};
use super::common::limits::Guard;
use super::common::text::{self, Lines, Span, Tokens};
use super::common::unicode::Utf16Or32;
use super::common::{gzip, parallel, source};
use super::{FileError, Format};

/// x, y and z of each. `None` if the file is named as a mesh, or does not start with a vector.
pub(crate) fn read_vectors(path: &Path) -> Result<Option<Vec<f32>>, FileError> {
    let mut start = Vec::new();
    let file = (Format::from_path(path).is_none() && path.is_file()).then(|| File::open(path).ok()).flatten();
    let _ = file
        .and_then(|file| gzip::unpacked(std::io::BufReader::new(file)).ok())
        .map(|file| file.take(4096).read_to_end(&mut start));
    let start = Utf16Or32::narrow_start(&start).unwrap_or(start);
    if Lines::new(&start, text::body(&start)).next().is_none_or(|line| vector(&start, line).is_err()) {
        return Ok(None);
    }
    let mut bytes = source::load(path, &|_, _| Ok(Guard::lines()))?;
    let invalid = |error: ParseError, bytes: &[u8]| FileError::invalid(path, error.describe(bytes));
    if let Some(encoding) = Utf16Or32::detect(&bytes) {
        bytes = encoding.to_utf8(&bytes).map_err(|error| invalid(error, &bytes))?;
    }
    let vectors = parallel::concatenate(&text::pieces(&bytes, text::body(&bytes).start, |_| true), 0, |span, all| {
        Lines::new(&bytes, span.clone()).try_for_each(|line| vector(&bytes, line).map(|vector| all.extend(vector)))
    });
    vectors.map(Some).map_err(|error| invalid(error, &bytes))
}

fn vector(bytes: &[u8], line: Span) -> Parsed<[f32; 3]> {
    let numbers: Vec<f32> = Tokens::new(bytes, line.clone())
        .take(4)
        .map(|token| Ok(text::number(bytes, token)? as f32))
        .collect::<Parsed<_>>()?;
    numbers.try_into().map_err(|_| ParseError::in_text(line.start, "a normal must be three numbers"))
}
