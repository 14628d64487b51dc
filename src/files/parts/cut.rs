//! Finds where a file's parts begin and end.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use memchr::memchr2;

use super::estimate::{divisible, examine};
use super::window::Windows;
use super::{Extent, Kind, Outline};
use crate::files::closing::{check_len, close};
use crate::files::common::error::{ParseError, Place};
use crate::files::common::file_map::{Encoding, FileMap, VectorKind};
use crate::files::common::gzip::{self, Unpacker};
use crate::files::common::limits::{Guard, LONGEST_LINE, MIB, START};
use crate::files::common::mesh::PolygonMesh;
use crate::files::formats::table::Table;
use crate::files::formats::{obj, ply, recognize, stl};
use crate::files::{FileError, Format, MeshFile};

/// How to cut a file.
pub(crate) struct Cutting<'a> {
    /// About how long a part should be.
    pub(crate) part_bytes: usize,
    /// The memory that a file may take if it has to be one part.
    pub(crate) whole_bytes: u64,
    /// What to say if it takes so many bytes instead.
    pub(crate) advice: &'a dyn Fn(u64) -> String,
    /// The format that it will be written in, unless that is its own.
    pub(crate) output: Option<Format>,
    /// Where to put a stream, or what gzip has packed.
    pub(crate) copy: &'a Path,
}

impl Cutting<'_> {
    /// With a `stream`, `name` only names it.
    pub(crate) fn outline(&self, name: &Path, stream: Option<&mut dyn Read>) -> Result<Outline, FileError> {
        let copied = self.copy_if_needed(name, stream)?;
        let source = if copied.is_some() { self.copy } else { name };
        let windows = Windows::open(source, name)?;
        check_len(windows.len(), copied.unwrap_or(windows.len()))
            .map_err(|cause| FileError::Write { path: source.into(), cause })?;
        let mut outline =
            Outline { name: name.into(), source: source.into(), stamp: windows.stamp, ..Outline::default() };
        let (start, len) = (windows.read(0..START as u64)?, windows.len());
        let format = self.divided_as(name, &start, len);
        if len > START as u64 {
            recognize::judge(name, &start, Some(len)).map_err(|error| windows.invalid(error, &start, 0))?;
        }
        if format.is_none() {
            drop(start);
            if let Some(found) = examine(source, name, self.output, len) {
                (outline.face_count, outline.whole_bytes) = (found.faces, found.whole_bytes(self.output));
            }
            if outline.whole_bytes > self.whole_bytes {
                return Err(too_large(name, &(self.advice)(outline.whole_bytes)));
            }
            outline.extents.push(Extent::new(0..len, Kind::Whole));
            return Ok(outline);
        }
        // A short file goes to its parser first, since that can say best what is wrong with it.
        if len <= START.min(self.part_bytes) as u64 {
            outline.read_whole(&windows)?;
        }
        match format {
            Some((Format::Ply, _)) => outline = self.cut_ply(&windows, start, outline)?,
            Some((Format::Obj, _)) => self.cut_obj(&windows, &mut outline)?,
            Some((_, true)) => self.cut_text_stl(&windows, &mut outline)?,
            _ => self.cut_binary_stl(&windows, start, &mut outline)?,
        }
        let end = outline.extents.last().map_or(0, |last| last.span.end);
        outline.extents.extend((end < len).then(|| Extent::new(end..len, Kind::Verbatim)));
        Ok(outline)
    }

    /// Its format and whether that is text, if a file can be read and written in parts.
    fn divided_as(&self, name: &Path, start: &[u8], len: u64) -> Option<(Format, bool)> {
        divisible(start, len, Format::from_path(name))
            .filter(|(format, _)| self.output.is_none_or(|output| output == *format))
    }

    /// The copy's length, if it had to be copied.
    fn copy_if_needed(&self, name: &Path, stream: Option<&mut dyn Read>) -> Result<Option<u64>, FileError> {
        let unreadable = |cause: io::Error| match cause.kind() {
            io::ErrorKind::InvalidData => FileError::invalid(name, cause.to_string()),
            _ => FileError::Read { path: name.into(), cause },
        };
        let fill = |stream: &mut dyn Read, len: usize| {
            let mut bytes = Vec::new();
            stream.take(len as u64).read_to_end(&mut bytes).map(|_| bytes).map_err(unreadable)
        };
        let is_file = stream.is_none() && name.is_file();
        let mut file;
        let stream = match stream {
            Some(stream) => stream,
            None => {
                file = File::open(name).map_err(unreadable)?;
                &mut file
            }
        };
        let signature = fill(stream, gzip::SIGNATURE.len())?;
        let mut stream: Box<dyn Read> = match signature.as_slice().chain(stream) {
            packed if signature == gzip::SIGNATURE => Box::new(Unpacker::new(packed)),
            _ if is_file => return Ok(None),
            plain => Box::new(plain),
        };

        let (mut bytes, mut guard) = (fill(&mut stream, START)?, Guard::default());
        if bytes.len() == START {
            guard = recognize::judge(name, &bytes, None)
                .map_err(|error| FileError::invalid(name, error.describe(&bytes)))?;
        }
        let is_divided = self.divided_as(name, &bytes, bytes.len() as u64).is_some();
        let has_lines = guard.watches_content() && is_divided;
        let unwritable = |cause| FileError::Write { path: self.copy.into(), cause };
        let (mut copy, mut unbroken, mut len) = (File::create(self.copy).map_err(unwritable)?, 0, 0);
        while !bytes.is_empty() {
            len += bytes.len() as u64;
            guard.check_len(len).map_err(|error| FileError::invalid(name, error.describe(&[])))?;
            if !is_divided && !is_file && len > self.whole_bytes {
                return Err(too_large(name, &format!("{} or more", (self.advice)(4 * len))));
            }
            unbroken = if memchr2(b'\n', b'\r', &bytes).is_none() { unbroken + bytes.len() } else { 0 };
            if has_lines && unbroken > LONGEST_LINE {
                return Err(FileError::invalid(
                    name,
                    format!("a line is longer than the limit of {} MiB", LONGEST_LINE / MIB),
                ));
            }
            copy.write_all(&bytes).map_err(unwritable)?;
            bytes = fill(&mut stream, MIB)?;
        }
        close(copy).map(Some).map_err(unwritable)
    }

    /// As in memory, text that ignores lines is believed only if it adds up exactly.
    fn cut_ply(&self, windows: &Windows, start: Vec<u8>, outline: Outline) -> Result<Outline, FileError> {
        let (mut table, header) = ply::outline(&start).map_err(|error| windows.invalid(error, &start, 0))?;
        drop(start);
        let is_exact = |cut: &Result<Outline, FileError>| cut.as_ref().is_ok_and(|cut| cut.warnings.is_empty());
        let by_lines = self.cut_table(windows, &table, header, outline.clone());
        if is_exact(&by_lines) || table.encoding() != Encoding::Text {
            return by_lines;
        }
        table.ignores_lines = true;
        let by_words = self.cut_table(windows, &table, header, Outline { ignores_lines: true, ..outline });
        if is_exact(&by_words) { by_words } else { by_lines }
    }

    fn cut_table(
        &self,
        windows: &Windows,
        table: &Table,
        header: usize,
        mut outline: Outline,
    ) -> Result<Outline, FileError> {
        let window_at = |at: u64| match table.encoding() {
            Encoding::Text if table.ignores_lines => windows.words(at, self.part_bytes),
            Encoding::Text => windows.lines(at, self.part_bytes, |_| true),
            Encoding::Binary { .. } => windows.read(at..at + self.part_bytes as u64),
        };
        outline.has_shared_normals = table.vectors(VectorKind::Normal).is_some();
        outline.has_face_normals = table.vectors(VectorKind::FaceNormal).is_some();
        let mut at = header as u64;
        outline.extents.push(Extent::new(0..at, Kind::Header));
        for (element, (count, are_vertices, are_faces)) in table.counts().into_iter().enumerate() {
            let stride = table.stride(element, &windows.read(at..at + (1 << 16))?, windows.len() - at);
            outline.face_count += if are_faces { count as u64 } else { 0 };
            let mut done = 0;
            while done < count {
                let left = usize::try_from(windows.len() - at).unwrap_or(usize::MAX);
                let (found, len, window) = if let Some(stride) = stride {
                    let found = self.part_bytes.div_ceil(stride).min(left / stride).min(count - done);
                    (found, found * stride, Vec::new())
                } else {
                    let window = window_at(at)?;
                    let (found, len) = table
                        .records_in(element, &window, count - done)
                        .map_err(|error| windows.invalid(error, &window, at))?;
                    (found, len, window)
                };
                if len == 0 && stride.is_none() && window.len() < left {
                    let cause = "this record is too long to be read in parts: allow more memory";
                    return Err(windows.invalid(ParseError::new(Place::Binary(0), cause), &window, at));
                } else if len == 0 {
                    return Err(windows.invalid(table.ends_early(left, element, done), &window, at));
                }
                let (span, records): (_, Range<usize>) = (at..at + len as u64, done..done + found);
                let kind = if are_vertices || are_faces {
                    Kind::Records { element, records: records.clone() }
                } else {
                    Kind::Verbatim
                };
                let vertices = if are_vertices { records } else { 0..0 };
                let normals = if outline.has_shared_normals { vertices.clone() } else { 0..0 };
                (at, done) = (span.end, done + found);
                outline.extents.push(Extent { span, kind, vertices, normals });
            }
        }
        let rest = windows.read(at..at + (1 << 16))?;
        outline.warnings.extend(table.remark_on(&rest).map(|remark| windows.describe(remark, &rest, at)));
        Ok(outline)
    }

    fn cut_obj(&self, windows: &Windows, outline: &mut Outline) -> Result<(), FileError> {
        let mut at = 0;
        while at < windows.len() {
            let (window, before) = (windows.lines(at, self.part_bytes, obj::is_last_line)?, outline.totals);
            let within = obj::count(&window, before, None).within;
            outline.totals = std::array::from_fn(|keyword| before[keyword] + within[keyword]);
            let [vertices, normals] =
                [obj::VERTEX, obj::NORMAL].map(|keyword| before[keyword]..outline.totals[keyword]);
            outline.extents.push(Extent {
                span: at..at + window.len() as u64,
                kind: Kind::Statements { before },
                vertices,
                normals,
            });
            at += window.len() as u64;
        }
        outline.has_shared_normals = outline.totals[obj::NORMAL] > 0;
        outline.face_count = outline.totals[obj::FACE] as u64;
        Ok(())
    }

    fn cut_text_stl(&self, windows: &Windows, outline: &mut Outline) -> Result<(), FileError> {
        let mut at = 0;
        while at < windows.len() {
            // Only the end of each part is needed.
            let near = windows.len().min(at + self.part_bytes as u64);
            let line =
                if near < windows.len() { near + windows.lines(near, 256, |_| true)?.len() as u64 } else { near };
            let end = line + windows.lines(line, 1 << 12, stl::ends_facet)?.len() as u64;
            outline.extents.push(Extent::new(at..end, Kind::Facets { is_text: true }));
            at = end;
        }
        (outline.is_soup, outline.face_count) = (true, windows.len() / 250);
        Ok(())
    }

    fn cut_binary_stl(&self, windows: &Windows, start: Vec<u8>, outline: &mut Outline) -> Result<(), FileError> {
        let counted = stl::count_facets(&start, windows.len(), &mut outline.warnings);
        (outline.is_soup, outline.face_count) = (true, counted.map_err(|error| windows.invalid(error, &start, 0))?);
        let (facets, per_part) = (outline.face_count, self.part_bytes.div_ceil(stl::FACET_LEN));
        let offset = |facet: u64| stl::DATA_START as u64 + stl::FACET_LEN as u64 * facet.min(facets);
        let part =
            |first: u64| Extent::new(offset(first)..offset(first + per_part as u64), Kind::Facets { is_text: false });
        outline.extents.push(Extent::new(0..offset(0), Kind::Verbatim));
        outline.extents.extend((0..facets).step_by(per_part).map(part));
        Ok(())
    }
}

fn too_large(name: &Path, advice: &str) -> FileError {
    let cause = "this file does not fit the memory, and only PLY, OBJ and STL can be read in parts, in UTF-8 or binary \
                 and if they are written in their own format";
    FileError::invalid(name, format!("{cause}: {advice}"))
}

impl Outline {
    pub(super) fn read_whole(&self, windows: &Windows) -> Result<MeshFile, FileError> {
        MeshFile::parse(self.name(), self.home(), windows.read(0..windows.len())?)
    }

    /// Fails if the parts have shown that there is no surface.
    pub(crate) fn check_counts(&self, vertices: u64, triangles: u64) -> Result<(), FileError> {
        PolygonMesh::check_counts(vertices, triangles > 0)
            .map_err(|error| FileError::invalid(self.name(), error.describe(&[])))
    }
}
