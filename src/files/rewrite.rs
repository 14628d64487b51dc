//! Writes a file again with only its positions and normals replaced.

use std::io::{self, Write};

use super::layout::{Component, Encoding, Kind, Layout};
use super::mesh::Mesh;
use super::motion::{Grid, Motion, changed};
use super::scalar::Scalar;
use super::source::Wide;
use super::{normals, parallel, style};

/// The new vectors of one kind of normal, and how to store them.
struct Normals {
    /// NaN where the stored one stays.
    vectors: Vec<[f32; 3]>,
    grids: [Grid; 3],
}

/// Returns warnings. Only a few pieces of the output are in memory at a time.
pub(super) fn rewrite<L: Layout>(
    layout: &L,
    (bytes, wide): (&[u8], Option<Wide>),
    mesh: &Mesh,
    mut motion: Motion,
    out: &mut (impl Write + Send),
) -> io::Result<Vec<String>> {
    let mut write = |bytes: &[u8]| match wide {
        Some(wide) => wide.write(bytes, out),
        None => out.write_all(bytes),
    };
    if !motion.any_moved {
        return write(bytes).map(|()| Vec::new());
    }
    let mut warnings = Vec::new();
    motion.grids = layout.grids(bytes, mesh, Kind::Position);
    warnings.extend(fit_precision(&mut motion));
    let normals = [Kind::Normal, Kind::FaceNormal].map(|kind| {
        let (_, scalars) = layout.vectors(kind)?;
        if scalars.iter().any(|scalar| scalar.is_unsigned()) {
            warnings.push("the normals were not recomputed: their coding as unsigned integers is unknown".into());
            return None;
        }
        let mut vectors = layout.stored(bytes, mesh, kind)?;
        // Integers hold a normal at some scale, which must stay.
        let keep_length = scalars.iter().any(|scalar| scalar.is_integer());
        if kind == Kind::Normal {
            let slots = layout.normal_of_corners(bytes);
            normals::renew_shared(&mut vectors, slots.as_deref(), &mesh.faces, &motion, keep_length);
        } else {
            normals::renew_per_face(&mut vectors, &mesh.faces, &motion, keep_length);
        }
        Some(Normals { vectors, grids: layout.grids(bytes, mesh, kind) })
    });

    let edit = |piece: &&L::Piece, edited: &mut Vec<u8>| {
        let span = L::span(piece);
        let mut copied_to = span.start;
        let encoding = layout.encoding();
        edited.clear();
        if encoding != Encoding::Text {
            edited.extend_from_slice(&bytes[span.clone()]);
            copied_to = span.end;
        }
        let mut settled = (usize::MAX, [0.0; 3]);
        layout.walk(
            bytes,
            mesh,
            piece,
            #[inline(always)]
            |Component { kind, index, axis, span: field }| {
                let (value, grid) = if kind == Kind::Position {
                    if settled.0 != index {
                        settled = (index, motion.settled(index));
                    }
                    if !changed(motion.old[index][axis], settled.1[axis]) {
                        return;
                    }
                    (settled.1[axis], &motion.grids[axis])
                } else {
                    let Some(normals) = &normals[usize::from(kind == Kind::FaceNormal)] else { return };
                    let (value, grid) = (f64::from(normals.vectors[index][axis]), &normals.grids[axis]);
                    if value.is_nan() {
                        return;
                    }
                    (if let Grid::Typed(scalar) = grid { scalar.nearest(value) } else { value }, grid)
                };
                if let (Encoding::Binary { big_endian }, Grid::Typed(scalar)) = (encoding, grid) {
                    scalar.write(value, &mut edited[field.start - span.start..], big_endian);
                } else {
                    edited.extend_from_slice(&bytes[copied_to..field.start]);
                    copied_to = field.end;
                    match grid {
                        Grid::Decimal(style) => style.write(value, edited),
                        Grid::Typed(_) => style::write_integer(value as i128, edited),
                    }
                }
            },
        );
        edited.extend_from_slice(&bytes[copied_to..span.end]);
        Ok(())
    };
    let mut written_to = 0;
    parallel::in_order(&layout.pieces(&Kind::ALL), edit, |piece, edited| {
        write(&bytes[written_to..L::span(piece).start])?;
        written_to = L::span(piece).end;
        write(edited)
    })?;
    write(&bytes[written_to..]).map(|()| warnings)
}

/// Gives text more digits where rounding would undo the change. A type has to stay, so that only gets a warning.
fn fit_precision(motion: &mut Motion) -> Option<String> {
    let mut warning = None;
    for axis in 0..3 {
        let mut grid = motion.grids[axis];
        let step = motion.harmful_step(grid);
        let rounded = |stored_as: &str, step: f64| {
            format!(
                "the coordinates are stored as {stored_as}, in steps of {step:.3} edge lengths, so rounding puts noise \
                 back: write an .obj or .off file to keep the full result"
            )
        };
        match (&mut grid, step) {
            (Grid::Decimal(style), _) => {
                let gained = "the coordinates have more digits than the input's, which are too few to hold the result";
                warning = warning.or(motion.refine(style).then(|| gained.into()));
            }
            (Grid::Typed(Scalar::F32), Some(step)) => warning = Some(rounded("32-bit floats", step)),
            (Grid::Typed(scalar), _) if scalar.is_integer() => warning = Some(rounded("integers", motion.scale)),
            _ => {}
        }
        motion.grids[axis] = grid;
    }
    warning
}
