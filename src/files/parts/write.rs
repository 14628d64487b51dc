//! Writes one part with new positions and normals, and puts parts together.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::read::with_map;
use super::{Expectation, Faces, Motion, Outline, Part, Payload, Point, Precision};
use crate::files::common::file_map::VectorKind;
use crate::files::common::scalar::Scalar;
use crate::files::common::{gzip, normals, text};
use crate::files::companions::Companions;
use crate::files::{BufferUsers, Content, FileError, Format, closing, rewrite};
use crate::warning::Warning;

/// Where a file is going.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// `None` for a stream.
    pub(crate) path: Option<&'a Path>,
    pub(crate) copies_textures: bool,
    pub(crate) users: &'a BufferUsers,
    /// The names that its companions may not have.
    pub(crate) taken: &'a [OsString],
    pub(crate) precisions: [Precision; 3],
    /// A typical edge's length.
    pub(crate) edge: f64,
}

/// What a part's vectors become.
pub(crate) struct Renewal<'a> {
    /// Rounded already.
    pub(crate) points: &'a [Point],
    /// For each shared normal, the sum of its faces' new ones, if any has moved.
    pub(crate) sums: &'a [Option<[f32; 3]>],
    /// The part's faces over vertices of their own, before and after, unless it is self-contained.
    pub(crate) faces: Option<(&'a Faces, &'a [Point], &'a [Point])>,
}

/// Gives text the digits that the result will need. Returns a warning for the case that anything moves.
pub(crate) fn fit_precisions(precisions: &mut [Precision; 3], whole: Expectation) -> Option<String> {
    let mut motion = Motion::expected(&[], &[], whole);
    motion.precisions = *precisions;
    let warning = rewrite::fit_precision(&mut motion);
    *precisions = motion.precisions;
    warning
}

/// Any file can hold exactly what a coarser one has rounded, if text may take more digits.
pub(crate) fn coarseness(precisions: &[Precision; 3]) -> u8 {
    let of_axis = |precision: &Precision| match precision {
        Precision::Typed(Scalar::F64) => 0,
        Precision::Decimal(_) => 1,
        Precision::Typed(Scalar::F32) => 2,
        Precision::Typed(_) => 3,
    };
    precisions.iter().map(of_axis).sum()
}

/// What writing a part gives besides its bytes.
pub(crate) struct Written {
    pub(crate) warnings: Vec<Warning>,
    /// The files that must go beside the output, by their names there.
    pub(crate) companions: Vec<(PathBuf, Payload)>,
    /// If not, nothing was written.
    pub(crate) has_changed: bool,
}

impl Part<'_> {
    pub(crate) fn write(
        self,
        renewal: Renewal,
        target: Target,
        mut out: &mut (dyn Write + Send),
    ) -> io::Result<Written> {
        let mut companions = target.path.map_or_else(Companions::default, |path| {
            let protected = if self.outline.is_replaced_by(path) { Vec::new() } else { self.file.buffer_files() };
            Companions::beside(path, protected, target.copies_textures, target.users.clone())
        });
        companions.taken = target.taken.iter().map(Into::into).collect();
        let mut has_changed = true;
        let warnings = if self.outline.is_whole() {
            let format = target.path.and_then(Format::from_path).unwrap_or(self.file.format);
            self.file.encode(
                renewal.points.as_flattened(),
                Some(target.precisions),
                format,
                &mut companions,
                &mut out,
            )?
        } else {
            let edits = self.file.link_edits(&mut companions);
            has_changed =
                !edits.is_empty() || renewal.faces.is_some() || !renewal.points.is_empty() || !renewal.sums.is_empty();
            let lines = if !edits.is_empty() {
                let edited = text::edited(&self.file.bytes, &edits);
                let relinked =
                    self.outline.windows().and_then(|windows| self.outline.parse(&windows, self.extent, edited));
                relinked.map_err(io::Error::other)?.rewrite(renewal, target, out)?
            } else if has_changed {
                self.rewrite(renewal, target, out)?
            } else {
                Vec::new()
            };
            companions.after(lines)
        };
        Ok(Written { warnings, companions: companions.into_unwritten().collect(), has_changed })
    }

    fn rewrite(&self, renewal: Renewal, target: Target, mut out: &mut (dyn Write + Send)) -> io::Result<Vec<String>> {
        let whole = Expectation { edge: target.edge, magnitude: 0.0, root_mean_square: 0.0, largest: 0.0 };
        let motion_of = |old, new| {
            let mut motion = Motion::expected(old, new, whole);
            (motion.precisions, motion.is_rounded) = (target.precisions, true);
            motion
        };
        let (bytes, mesh) = (&self.file.bytes[..], &self.file.mesh);
        let renew = |kind, vectors: &mut Vec<[f32; 3]>, motion: &Motion, keep_length| match (kind, renewal.faces) {
            (VectorKind::Normal, _) => {
                for (stored, sum) in vectors.iter_mut().zip(renewal.sums) {
                    *stored = sum.map_or(normals::UNCHANGED, |sum| {
                        normals::finish(sum.map(f64::from).into(), *stored, keep_length)
                    });
                }
            }
            (_, Some((faces, old, new))) => normals::renew_per_face(vectors, faces, &motion_of(old, new), keep_length),
            _ => normals::renew_per_face(vectors, &mesh.faces, motion, keep_length),
        };
        let motion = motion_of(&mesh.points, renewal.points);
        with_map!(self.file, |map| rewrite::rewrite_with(map, (bytes, None), mesh, motion, renew, &mut out))
            .unwrap_or_else(|| out.write_all(bytes).map(|()| Vec::new()))
    }
}

impl Outline {
    pub(crate) fn is_replaced_by(&self, output: &Path) -> bool {
        matches!((output.canonicalize(), self.name().canonicalize()), (Ok(a), Ok(b)) if a == b)
    }

    /// Writes the whole file to `draft`, packed if the name of the `output` says so. `changed` gives a file and its length
    /// for each part that has changed. Where the input will be replaced this waits for the disk, or a power cut could take
    /// the only copy.
    pub(crate) fn join(
        &self,
        changed: &[Option<(PathBuf, u64)>],
        output: &Path,
        draft: &mut File,
    ) -> Result<(), FileError> {
        let source = self.windows()?.file;
        let each_part = |copy: &mut dyn FnMut(&mut io::Take<&File>) -> io::Result<u64>| {
            for (extent, changed) in self.extents.iter().zip(changed) {
                let (copied, len) = match changed {
                    Some((path, len)) => (copy(&mut Read::take(&File::open(path)?, u64::MAX))?, *len),
                    None => {
                        let len = extent.span.end - (&source).seek(SeekFrom::Start(extent.span.start))?;
                        (copy(&mut Read::take(&source, len))?, len)
                    }
                };
                closing::check_len(copied, len)?;
            }
            Ok(())
        };
        let mut write = || {
            if gzip::inner_name(output).is_some() {
                gzip::pack(&mut *draft, |out| each_part(&mut |part| io::copy(part, out)))?;
            } else {
                each_part(&mut |part| io::copy(part, draft))?;
            }
            if self.is_replaced_by(output) { closing::sync(draft) } else { Ok(()) }
        };
        write().map_err(|cause| FileError::Write { path: output.into(), cause })
    }
}
