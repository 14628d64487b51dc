//! Weights that a text file lists in the vertices' order.

use std::path::Path;

use crate::files::common::error::{FileError, ParseError, Parsed, Place, quote};
use crate::files::common::limits::Guard;
use crate::files::common::text::{self, Lines, Tokens};
use crate::files::common::unicode::Utf16Or32;
use crate::files::common::{parallel, source};
use crate::files::{Content, MeshFile};

impl MeshFile {
    pub(super) fn listed_mask(&self, path: &Path) -> Result<Vec<f32>, FileError> {
        let most_weights = self.mesh.points.len().max(self.mesh.faces.corners.len());
        self.parse_mask(path, source::load(path, &|start, _| judge(start, most_weights))?)
    }

    pub(crate) fn parse_mask(&self, path: &Path, mut bytes: Vec<u8>) -> Result<Vec<f32>, FileError> {
        let invalid = |error: ParseError, bytes: &[u8]| FileError::invalid(path, error.describe(bytes));
        if let Some(encoding) = Utf16Or32::detect(&bytes) {
            bytes = encoding.to_utf8(&bytes).map_err(|error| invalid(error, &bytes))?;
        }
        let weights = parse_weights(&bytes).map_err(|error| invalid(error, &bytes))?;
        let vertex_count = self.mesh.points.len();
        match &self.content {
            _ if weights.len() == vertex_count => Ok(weights),
            Content::Stl(stl) if weights.len() == stl.corner_count() => Ok(self.lowest_of_corners(weights)),
            _ => Err(miscounted(path, weights.len() as u64, &self.path, vertex_count as u64)),
        }
    }

    pub(in crate::files) fn lowest_of_corners(&self, weights: Vec<f32>) -> Vec<f32> {
        let mut lowest = vec![1f32; self.mesh.points.len()];
        for (&vertex, weight) in self.mesh.faces.corners.iter().zip(weights) {
            lowest[vertex as usize] = weight.min(lowest[vertex as usize]);
        }
        lowest
    }
}

pub(in crate::files) fn miscounted(mask: &Path, count: u64, mesh: &Path, vertices: u64) -> FileError {
    FileError::invalid(mask, format!("the mask has {count} weights, but {} has {vertices} vertices", mesh.display()))
}

/// Refuses a long file unless it starts with weights. They may all be on one line, so only their number limits it.
fn judge(start: &[u8], most_weights: usize) -> Parsed<Guard> {
    const LONGEST_WEIGHT: u64 = 64;
    let narrowed = Utf16Or32::narrow_start(start);
    let text = narrowed.as_deref().unwrap_or(start);
    let whole_words = &text[..text.iter().rposition(|&byte| text::is_blank(byte)).unwrap_or(text.len())];
    let cause = match parse_weights(whole_words) {
        Ok(weights) if !weights.is_empty() => {
            return Ok(Guard::default().ending_by(Some(LONGEST_WEIGHT * most_weights as u64)));
        }
        Ok(_) => "this is not a mask: it does not start with weights".into(),
        Err(error) => error.describe(text),
    };
    Err(ParseError::new(Place::WholeFile, cause))
}

pub(in crate::files) fn parse_weights(bytes: &[u8]) -> Parsed<Vec<f32>> {
    parallel::concatenate(&text::pieces(bytes, text::body(bytes).start, |_| true), 0, |span, weights| {
        for token in Lines::new(bytes, span.clone()).flat_map(|line| Tokens::new(bytes, line)) {
            // A spreadsheet may quote its one column, and end each row with a separator.
            let ([b'"', unquoted @ .., b'"'] | [unquoted @ .., b',' | b';'] | unquoted) = &bytes[token.clone()];
            let weight = text::parse_number(unquoted).ok_or_else(|| text::not_a_number(bytes, token.clone()))?;
            if !(0.0..=1.0).contains(&weight) {
                let cause = format!("{} is not a mask weight from 0 to 1", quote(&bytes[token.clone()]));
                return Err(ParseError::in_text(token.start, cause));
            }
            weights.push(weight as f32);
        }
        Ok(())
    })
}
