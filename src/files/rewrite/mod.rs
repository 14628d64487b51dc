//! Writes a file again with only its positions and normals replaced.

pub(super) mod gltf;
pub(super) mod vtk;

use std::io::{self, Write};

use super::common::commas::Commas;
use super::common::file_map::{Component, Encoding, FileMap, VectorKind};
use super::common::mesh::PolygonMesh;
use super::common::motion::{Motion, Precision, changed, rounding_warning};
use super::common::scalar::Scalar;
use super::common::text::Span;
use super::common::unicode::Utf16Or32;
use super::common::{normals, number_format, parallel};

/// The new vectors of one kind of normal, and how to store them.
struct Normals {
    /// NaN where the stored one stays.
    vectors: Vec<[f32; 3]>,
    precisions: [Precision; 3],
}

/// Returns warnings. Only a few pieces of the output are in memory at a time.
pub(super) fn rewrite<L: FileMap>(
    file_map: &L,
    (bytes, transcoded_from): (&[u8], Option<Utf16Or32>),
    mesh: &PolygonMesh,
    motion: Motion,
    out: &mut (impl Write + Send),
) -> io::Result<Vec<String>> {
    let renew = |kind, vectors: &mut Vec<[f32; 3]>, motion: &Motion, keep_length| {
        if kind == VectorKind::Normal {
            let slots = file_map.normal_of_corners(bytes);
            normals::renew_shared(vectors, slots.as_deref(), &mesh.faces, motion, keep_length);
        } else {
            normals::renew_per_face(vectors, &mesh.faces, motion, keep_length);
        }
    };
    rewrite_with(file_map, (bytes, transcoded_from), mesh, motion, renew, out)
}

/// `renew` replaces the stored normals of a kind as the functions of [`normals`] do. It is told whether they must keep
/// their lengths.
pub(super) fn rewrite_with<L: FileMap>(
    file_map: &L,
    (bytes, transcoded_from): (&[u8], Option<Utf16Or32>),
    mesh: &PolygonMesh,
    mut motion: Motion,
    mut renew: impl FnMut(VectorKind, &mut Vec<[f32; 3]>, &Motion, bool),
    out: &mut (impl Write + Send),
) -> io::Result<Vec<String>> {
    let mut write = |bytes: &[u8]| write_as_read(bytes, transcoded_from, out);
    if !motion.any_moved {
        return write(bytes).map(|()| Vec::new());
    }
    let mut warnings = Vec::new();
    if !motion.is_rounded {
        motion.precisions = file_map.precisions(bytes, mesh, VectorKind::Position);
        warnings.extend(fit_precision(&mut motion));
        if file_map.encoding() == Encoding::Text && file_map.vectors(VectorKind::FaceNormal).is_some() {
            motion.cache_stored_positions();
        }
    }
    let normals = [VectorKind::Normal, VectorKind::FaceNormal].map(|kind| {
        let (_, scalars) = file_map.vectors(kind)?;
        if scalars.iter().any(|scalar| scalar.is_unsigned()) {
            warnings.push("the normals were not recomputed: their coding as unsigned integers is unknown".into());
            return None;
        }
        let mut vectors = file_map.stored(bytes, mesh, kind)?;
        // Integers hold a normal at some scale, which must stay.
        renew(kind, &mut vectors, &motion, scalars.iter().any(|scalar| scalar.is_integer()));
        Some(Normals { vectors, precisions: file_map.precisions(bytes, mesh, kind) })
    });

    let has_commas = !matches!(Commas::of(file_map, bytes, mesh), Commas::None);
    let editor = Editor { bytes, mesh, motion, normals, has_commas };
    let edit = |piece: &&L::Piece, edited: &mut Vec<u8>| {
        edited.clear();
        match file_map.encoding() {
            Encoding::Text => editor.edit_text(file_map, piece, edited),
            Encoding::Binary { big_endian } => editor.edit_binary(file_map, piece, big_endian, edited),
        }
        Ok(())
    };
    let mut written_to = 0;
    parallel::in_order(&file_map.pieces(&VectorKind::ALL), edit, |piece, edited| {
        write(&bytes[written_to..L::span(piece).start])?;
        written_to = L::span(piece).end;
        write(edited)
    })?;
    write(&bytes[written_to..]).map(|()| warnings)
}

fn write_as_read(bytes: &[u8], transcoded_from: Option<Utf16Or32>, out: &mut impl Write) -> io::Result<()> {
    match transcoded_from {
        Some(encoding) => encoding.write(bytes, out),
        None => out.write_all(bytes),
    }
}

/// Makes the new version of a piece.
struct Editor<'a> {
    bytes: &'a [u8],
    mesh: &'a PolygonMesh,
    motion: Motion<'a>,
    /// Those of corners, then those of faces.
    normals: [Option<Normals>; 2],
    has_commas: bool,
}

impl Editor<'_> {
    /// The new value of each component that changes.
    #[inline(always)]
    fn vector(&self, kind: VectorKind, index: usize) -> [Option<f64>; 3] {
        if kind == VectorKind::Position {
            let (old, new) = (&self.motion.old[index], self.motion.stored_position(index));
            let along = |axis: usize| changed(old[axis], new[axis]).then_some(new[axis]);
            return [along(0), along(1), along(2)];
        }
        match self.normals[usize::from(kind == VectorKind::FaceNormal)].as_ref().map(|normals| normals.vectors[index]) {
            Some([x, y, z]) if !x.is_nan() => [Some(x.into()), Some(y.into()), Some(z.into())],
            _ => [None; 3],
        }
    }

    /// Calls `replace` with the place, the kind, the new value and the precision of each component that changes.
    fn walk_changes<L: FileMap>(
        &self,
        file_map: &L,
        piece: &L::Piece,
        mut replace: impl FnMut(Span, VectorKind, f64, &Precision),
    ) {
        let mut current = (None, [None; 3]);
        file_map.walk(self.bytes, self.mesh, piece, |Component { kind, index, axis, span }| {
            if current.0 != Some((kind, index)) {
                current = (Some((kind, index)), self.vector(kind, index));
            }
            let precisions = match &self.normals[usize::from(kind == VectorKind::FaceNormal)] {
                Some(normals) if kind != VectorKind::Position => &normals.precisions,
                _ => &self.motion.precisions,
            };
            if let Some(value) = current.1[axis] {
                replace(span, kind, value, &precisions[axis]);
            }
        });
    }

    fn edit_text<L: FileMap>(&self, file_map: &L, piece: &L::Piece, edited: &mut Vec<u8>) {
        let mut rest = L::span(piece);
        self.walk_changes(file_map, piece, |field, kind, value, precision| {
            edited.extend_from_slice(&self.bytes[rest.start..field.start]);
            rest.start = field.end;
            let start = edited.len();
            match precision {
                Precision::Decimal(number_format) if self.motion.is_rounded && kind == VectorKind::Position => {
                    number_format.write_exactly(value, edited);
                }
                Precision::Decimal(number_format) => number_format.write(value, edited),
                Precision::Typed(scalar) => number_format::write_integer(scalar.nearest(value) as i128, edited),
            }
            if self.has_commas {
                edited[start..].iter_mut().filter(|byte| **byte == b'.').for_each(|point| *point = b',');
            }
        });
        edited.extend_from_slice(&self.bytes[rest]);
    }

    fn edit_binary<L: FileMap>(&self, file_map: &L, piece: &L::Piece, big_endian: bool, edited: &mut Vec<u8>) {
        let start = L::span(piece).start;
        edited.extend_from_slice(&self.bytes[L::span(piece)]);
        let was_packed = file_map.walk_packed(
            self.mesh,
            piece,
            #[inline(always)]
            |kind, index, at| {
                let (fields, vector) = (&mut edited[at - start..][..12], self.vector(kind, index));
                for axis in 0..3 {
                    if let Some(value) = vector[axis] {
                        Scalar::F32.write(value, &mut fields[4 * axis..], false);
                    }
                }
            },
        );
        if !was_packed {
            self.walk_changes(file_map, piece, |field, _, value, precision| {
                if let Precision::Typed(scalar) = precision {
                    scalar.write(scalar.nearest(value), &mut edited[field.start - start..], big_endian);
                }
            });
        }
    }
}

/// Gives text more digits where rounding would undo the change. A type has to stay, so that only gets a warning.
pub(super) fn fit_precision(motion: &mut Motion) -> Option<String> {
    let mut warning = None;
    for axis in 0..3 {
        let mut precision = motion.precisions[axis];
        let step = motion.harmful_step(precision);
        match (&mut precision, step) {
            (Precision::Decimal(number_format), _) => {
                let gained = "the coordinates have more digits than the input's, which are too few to hold the result";
                warning = warning.or(motion.refine(number_format).then(|| gained.into()));
            }
            (Precision::Typed(Scalar::F32), Some(step)) => warning = Some(rounding_warning("32-bit floats", step)),
            (Precision::Typed(scalar), _) if scalar.is_integer() => {
                warning = Some(rounding_warning("integers", motion.scale))
            }
            _ => {}
        }
        motion.precisions[axis] = precision;
    }
    warning
}
