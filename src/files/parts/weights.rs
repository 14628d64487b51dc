//! A mask, a part at a time.

use std::io::Write;
use std::path::Path;

use super::window::Windows;
use super::{Outline, Part};
use crate::files::common::limits::MIB;
use crate::files::common::text;
use crate::files::mask::{self, Source, listed};
use crate::files::{FileError, Format};

/// A mask's name or path, and where the numbers of a text file are kept as floats.
#[derive(Clone, Copy)]
pub(crate) struct Weights<'a> {
    pub(crate) mask: &'a Path,
    pub(crate) copy: &'a Path,
}

impl Weights<'_> {
    /// Writes the `copy`, unless the mask is a property or the file is read whole. Returns whether it did.
    pub(crate) fn prepare(self, outline: &Outline, copy: &mut dyn Write) -> Result<bool, FileError> {
        if outline.is_whole() {
            return Ok(false);
        }
        // The first part of a PLY knows the properties.
        let first = outline.read(0)?.file;
        match first.mask_source(self.mask) {
            Source::Listed => {}
            Source::Property => return Ok(false),
            Source::Channel(_) if !outline.is_soup => return Ok(false),
            Source::Faces if first.format == Format::Ply && !outline.is_soup => {
                return Err(first.unknown_mask(&self.mask.to_string_lossy()));
            }
            Source::Channel(_) | Source::Faces | Source::Painted(..) => {
                let cause = format!(
                    "the mask `{}` is neither a vertex property, a colour channel nor a text file, and any other needs the whole mesh in memory",
                    self.mask.display()
                );
                return Err(FileError::invalid(outline.name(), cause));
            }
        }
        let windows = Windows::open(self.mask, self.mask)?;
        let unwritable = |cause| FileError::Write { path: self.copy.into(), cause };
        let mut at = 0;
        while at < windows.len() {
            // All weights may be on one line, which is then cut at a blank.
            let mut bytes = windows.read(at..at + MIB as u64)?;
            if at + (bytes.len() as u64) < windows.len() {
                let end = bytes
                    .iter()
                    .rposition(|&byte| byte == b'\n')
                    .or(bytes.iter().rposition(|&byte| text::is_blank(byte)));
                bytes.truncate(end.map_or(MIB, |end| end + 1));
            }
            let weights = listed::parse_weights(&bytes).map_err(|error| windows.invalid(error, &bytes, at))?;
            copy.write_all(bytemuck::cast_slice(&weights)).map_err(unwritable)?;
            at += bytes.len() as u64;
        }
        Ok(true)
    }

    /// Fails unless the copy has a weight for each of so many vertices, or corners of an STL.
    pub(crate) fn check_count(self, outline: &Outline, count: u64) -> Result<(), FileError> {
        match Windows::open(self.copy, self.copy)?.len() / 4 {
            found if found == count => Ok(()),
            found if outline.is_soup => {
                let cause = format!(
                    "the mask has {found} weights, but {} is read in parts and so needs one for each of its {count} corners",
                    outline.name().display()
                );
                Err(FileError::invalid(self.mask, cause))
            }
            found => Err(listed::miscounted(self.mask, found, outline.name(), count)),
        }
    }

    /// Of a part's vertices, from the copy. `first_corner` counts the corners in the parts before.
    pub(crate) fn copied(self, outline: &Outline, part: usize, first_corner: u64) -> Result<Vec<f32>, FileError> {
        let read = |first: u64, len: usize| {
            let bytes = Windows::open(self.copy, self.copy)?.read(4 * first..4 * (first + len as u64))?;
            Ok(bytemuck::pod_collect_to_vec(&bytes))
        };
        if !outline.is_soup {
            let vertices = &outline.extents[part].vertices;
            return read(vertices.start as u64, vertices.len());
        }
        let part = outline.read(part)?;
        Ok(part.file.lowest_of_corners(read(first_corner, part.faces().corners.len())?))
    }

    /// A part's values of the property, and what they alone would be divided by.
    pub(crate) fn stored(self, part: &Part, will_be_inverted: bool) -> Result<(Vec<f32>, f32), FileError> {
        if part.outline.is_whole() {
            return Ok((part.file.mask(self.mask, will_be_inverted)?, 1.0));
        }
        let name = self.mask.to_string_lossy();
        if let Some(found) = part.file.mask_property(&name)? {
            return Ok(found);
        }
        match part.file.mask_source(self.mask) {
            Source::Channel(channel) if !part.points().is_empty() => {
                part.file.stored_channel(channel).ok_or_else(|| part.file.unknown_mask(&name))
            }
            _ => Ok(Default::default()),
        }
    }

    /// Turns what [`stored`](Self::stored) gave into weights, by the largest divisor of any part.
    pub(crate) fn scale(
        self,
        outline: &Outline,
        part: usize,
        values: &mut [f32],
        divisor: f32,
    ) -> Result<(), FileError> {
        let first = outline.extents[part].vertices.start;
        mask::to_weights(values, divisor, first, &self.mask.to_string_lossy())
            .map_err(|cause| FileError::invalid(outline.name(), cause))
    }
}
