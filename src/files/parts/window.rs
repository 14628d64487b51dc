//! Reads stretches of a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::time::SystemTime;

use memchr::memrchr2;

use crate::files::FileError;
use crate::files::common::error::ParseError;
use crate::files::common::limits::{LONGEST_LINE, MIB};
use crate::files::common::text;

pub(super) struct Windows<'a> {
    pub name: &'a Path,
    pub file: File,
    pub stamp: (u64, Option<SystemTime>),
}

impl<'a> Windows<'a> {
    pub fn open(source: &Path, name: &'a Path) -> Result<Self, FileError> {
        let open = || {
            let file = File::open(source)?;
            let metadata = file.metadata()?;
            Ok(Self { name, file, stamp: (metadata.len(), metadata.modified().ok()) })
        };
        open().map_err(|cause| FileError::Read { path: name.into(), cause })
    }

    pub fn len(&self) -> u64 {
        self.stamp.0
    }

    /// As much of a span as the file has.
    pub fn read(&self, span: Range<u64>) -> Result<Vec<u8>, FileError> {
        let read = || {
            let len = span.end.min(self.len()).saturating_sub(span.start);
            let mut bytes = crate::pages::zeros(usize::try_from(len).map_err(io::Error::other)?);
            (&self.file).seek(SeekFrom::Start(span.start))?;
            (&self.file).read_exact(&mut bytes).map(|()| bytes)
        };
        read().map_err(|cause| FileError::Read { path: self.name.into(), cause })
    }

    /// About `len` bytes of text from `start`, up to the file's end or that of a line that `may_end` accepts.
    pub fn lines(&self, start: u64, len: usize, may_end: impl Fn(&[u8]) -> bool) -> Result<Vec<u8>, FileError> {
        for len in std::iter::successors(Some(len), |&tried| {
            (tried < len + LONGEST_LINE).then(|| (2 * tried).min(len + LONGEST_LINE))
        }) {
            let mut bytes = self.read(start..start + len as u64)?;
            if start + bytes.len() as u64 == self.len() {
                return Ok(bytes);
            }
            // The last byte may be half of a line break.
            let mut end = memrchr2(b'\n', b'\r', &bytes[..bytes.len() - 1]);
            while let Some(line_end) = end {
                end = memrchr2(b'\n', b'\r', &bytes[..line_end]);
                let line = text::trim(&bytes, end.unwrap_or(0)..line_end);
                if !line.is_empty() && may_end(&bytes[line]) {
                    bytes.truncate(text::after_line(&bytes, line_end));
                    return Ok(bytes);
                }
            }
        }
        let cause = format!("no line ends a record within the limit of {} MiB from here", LONGEST_LINE / MIB);
        Err(self.invalid(ParseError::in_text(0, cause), &[], start))
    }

    /// Up to `len` bytes of text from `start`, which do not end within a word.
    pub fn words(&self, start: u64, len: usize) -> Result<Vec<u8>, FileError> {
        let mut bytes = self.read(start..start + len as u64)?;
        if start + (bytes.len() as u64) < self.len() {
            bytes.truncate(bytes.iter().rposition(|&byte| text::is_blank(byte)).unwrap_or(0));
        }
        Ok(bytes)
    }

    /// For a fault in `bytes`, which were read from `start`.
    pub fn invalid(&self, error: ParseError, bytes: &[u8], start: u64) -> FileError {
        FileError::invalid(self.name, self.describe(error, bytes, start))
    }

    pub fn describe(&self, error: ParseError, bytes: &[u8], start: u64) -> String {
        let breaks = |from: u64| {
            let bytes = self.read(from..start.min(from + MIB as u64) + 1).unwrap_or_default();
            text::line_number(&bytes, usize::MAX) as u64 - 1
        };
        error.describe_part(bytes, start, || (0..start).step_by(MIB).map(breaks).sum())
    }
}
