//! VTK's polygonal data, legacy or XML. Both are a list of arrays, and the polygons and strips of all pieces are one
//! surface.

pub(crate) mod array;
mod attributes;
pub(crate) mod legacy;
mod packing;
pub(crate) mod xml;

use std::ops::Range;

use array::Array;

use crate::files::common::arrays::{Cells, Owner, POLYGONS, Role, STRIPS};
use crate::files::common::error::{ParseError, Parsed, Place, quote};
use crate::files::common::limits::Allowance;
use crate::files::common::mesh::{Faces, PolygonMesh, check_vertex_count};
use crate::files::common::motion::{Motion, Precision};
use crate::files::common::normals::{self, UNCHANGED};
use crate::files::common::text::Span;

/// Where the arrays of a file are.
pub(crate) struct Layout {
    pub(crate) pieces: Vec<Piece>,
    fields: Vec<Array>,
    title: Option<Vec<u8>>,
    pub(crate) offsets: Vec<Offset>,
    /// Whether the file is more than text.
    pub(crate) is_binary: bool,
}

/// Of an appended array.
pub(crate) struct Offset {
    pub(crate) digits: Span,
    pub(crate) value: usize,
    /// Where in the file it points.
    pub(crate) start: usize,
}

#[derive(Default)]
pub(crate) struct Piece {
    point_count: usize,
    pub(crate) points: Option<Array>,
    cells: [Option<CellArrays>; 4],
    /// Of its points and its cells.
    arrays: Vec<Array>,
    /// Its own among those of all pieces.
    pub(crate) vertex_range: Range<usize>,
    cell_range: Range<usize>,
}

enum CellArrays {
    /// Each cell's number of points, then those.
    Counted { count: usize, numbers: Array },
    /// So many offsets: where each cell ends, perhaps after a 0.
    Offsets { count: usize, has_zero: bool, offsets: Array, connectivity: Array },
}

/// An array of normals, and its new vectors, which are NaN where the stored ones stay.
type Normals<'a> = (&'a Array, Vec<[f32; 3]>);

pub(crate) struct Vtk {
    pub(crate) layout: Layout,
    /// Empty unless cells have arrays.
    cell_of_face: Vec<u32>,
}

fn not_polygonal(at: usize, kind: &[u8]) -> ParseError {
    let cause =
        format!("this VTK file holds {}, not polygonal data: extract its surface first, as ParaView can", quote(kind));
    ParseError::in_text(at, cause)
}

/// What a file's arrays may unpack to.
pub(crate) fn allowance(bytes: &[u8]) -> Allowance {
    let mut allowance = Allowance::default();
    allowance.earn(bytes.len());
    allowance
}

/// The vertices and faces that a file's start announces.
#[cfg(feature = "large")]
pub(crate) fn counts(start: &[u8]) -> Option<[u64; 2]> {
    let after = |word: &[u8]| {
        let digits = start[memchr::memmem::find(start, word)? + word.len()..].trim_ascii_start();
        u64::try_from(crate::files::common::text::leading_digits(digits).0).ok()
    };
    Some([after(b"NumberOfPoints=\"").or_else(|| after(b"\nPOINTS"))?, after(b"NumberOfPolys=\"").unwrap_or(0)])
}

pub(crate) fn read(bytes: &[u8], mut layout: Layout) -> Parsed<(Vtk, PolygonMesh)> {
    let (allowance, mut points, mut faces) = (&mut allowance(bytes), Vec::new(), Faces::default());
    let has_cell_arrays = layout.pieces.iter().flat_map(|piece| &piece.arrays).any(|array| array.owner == Owner::Cells);
    let (mut cell_of_face, mut cell_count) = (Vec::new(), 0);
    for piece in &mut layout.pieces {
        let (first, first_cell) = (points.len(), cell_count);
        if piece.point_count > 0 {
            let array =
                piece.points.as_ref().ok_or_else(|| ParseError::new(Place::WholeFile, "a piece lacks its points"))?;
            points.extend_from_slice(array.tuples(bytes, allowance, [piece.point_count, 3], |x| x)?.as_chunks().0);
            check_vertex_count(points.len())?;
        }
        for (kind, cells) in piece.decode_cells(bytes, allowance)?.iter().enumerate() {
            for cell in cells.iter() {
                let mut add = |corners: &[u32]| {
                    faces.corners.extend(corners.iter().map(|corner| corner + first as u32));
                    faces.close();
                    cell_of_face.extend(has_cell_arrays.then_some(cell_count as u32));
                };
                match kind {
                    POLYGONS => add(cell),
                    STRIPS => (0..cell.len().saturating_sub(2))
                        .map(|i| [cell[i + i % 2], cell[i + 1 - i % 2], cell[i + 2]])
                        .filter(|[a, b, c]| a != b && b != c && c != a)
                        .for_each(|triangle| add(&triangle)),
                    _ => {}
                }
                cell_count += 1;
            }
        }
        (piece.vertex_range, piece.cell_range) = (first..points.len(), first_cell..cell_count);
        // Refuse now what could not be written after the solve.
        for array in piece.normals() {
            array.tuples(bytes, allowance, [piece.range(array.owner).len(), 3], drop)?;
        }
    }
    Ok((Vtk { layout, cell_of_face }, PolygonMesh::new(points, faces)?))
}

impl Piece {
    fn range(&self, owner: Owner) -> Range<usize> {
        if owner == Owner::Points { self.vertex_range.clone() } else { self.cell_range.clone() }
    }

    /// Filters often leave the normals without their role.
    fn normals(&self) -> impl Iterator<Item = &Array> {
        let is_named = |array: &Array| array.components == 3 && array.name.eq_ignore_ascii_case("Normals");
        let is_signed = |array: &Array| array.scalar().is_ok_and(|scalar| !scalar.is_unsigned());
        self.arrays
            .iter()
            .filter(move |array| (array.role == Some(Role::Normals) || is_named(array)) && is_signed(array))
    }

    fn decode_cells(&self, bytes: &[u8], allowance: &mut Allowance) -> Parsed<[Cells; 4]> {
        let mut all: [Cells; 4] = Default::default();
        for (cells, arrays) in all.iter_mut().zip(&self.cells) {
            let Some(arrays) = arrays else { continue };
            *cells = arrays.decode(bytes, allowance)?;
            let (CellArrays::Counted { numbers: array, .. } | CellArrays::Offsets { connectivity: array, .. }) = arrays;
            if let Some(&point) = cells.points.iter().find(|&&point| point as usize >= self.point_count) {
                let point = if point == u32::MAX { "an index".into() } else { format!("the index {point}") };
                return Err(array.fault(format_args!("{point} is out of range for {} points", self.point_count)));
            }
        }
        Ok(all)
    }
}

impl CellArrays {
    fn decode(&self, bytes: &[u8], allowance: &mut Allowance) -> Parsed<Cells> {
        let index = |value: f64| if value as u32 as f64 == value { value as u32 } else { u32::MAX };
        match self {
            Self::Counted { count, numbers } => {
                let (all, mut cells) = (numbers.map(bytes, allowance, index)?, Cells::default());
                let mut rest = &all[..];
                while let Some(cell) = rest.split_first().and_then(|(&len, after)| after.get(..len as usize)) {
                    cells.points.extend(cell);
                    cells.ends.push(cells.points.len());
                    rest = &rest[1 + cell.len()..];
                }
                let is_whole = rest.is_empty() && cells.ends.len() == *count;
                if is_whole {
                    Ok(cells)
                } else {
                    Err(numbers.fault(format_args!("its numbers do not make {count} cells")))
                }
            }
            Self::Offsets { count, has_zero, offsets, connectivity } => {
                let mut ends = offsets.tuples(bytes, allowance, [*count, 1], |value| {
                    if value as usize as f64 == value { value as usize } else { usize::MAX }
                })?;
                let start = if *has_zero && !ends.is_empty() { ends.remove(0) } else { 0 };
                let points = connectivity.map(bytes, allowance, index)?;
                let is_whole = start == 0 && ends.is_sorted() && ends.last().copied().unwrap_or(0) == points.len();
                let fault = || {
                    offsets.fault(format_args!("they must rise from 0 to the {} indices that there are", points.len()))
                };
                if is_whole { Ok(Cells { points, ends }) } else { Err(fault()) }
            }
        }
    }
}

impl Vtk {
    /// That of the first piece's points. Pieces are written alike.
    pub(crate) fn precisions(&self, bytes: &[u8]) -> [Precision; 3] {
        let first =
            self.layout.pieces.iter().filter(|piece| piece.point_count > 0).find_map(|piece| piece.points.as_ref());
        [first.map_or(Precision::EXACT, |points| points.precision(bytes)); 3]
    }

    /// Of all pieces, for the mesh after the `motion`.
    pub(crate) fn normals(&self, bytes: &[u8], mesh: &PolygonMesh, motion: &Motion) -> Parsed<Vec<Normals<'_>>> {
        let pieces = self.layout.pieces.iter();
        let mut all: Vec<(&Piece, &Array)> =
            pieces.flat_map(|piece| piece.normals().map(move |array| (piece, array))).collect();
        all.sort_by_key(|(_, array)| (array.owner, &array.name));
        let (allowance, mut found) = (&mut allowance(bytes), Vec::new());
        for alike in all.chunk_by(|a, b| (a.1.owner, &a.1.name) == (b.1.owner, &b.1.name)) {
            let (owner, keep_length) = (alike[0].1.owner, alike[0].1.scalar()?.is_integer());
            let mut vectors = vec![UNCHANGED; self.layout.pieces.last().map_or(0, |last| last.range(owner).end)];
            for (piece, array) in alike {
                let values = array.tuples(bytes, allowance, [piece.range(owner).len(), 3], |x| x as f32)?;
                vectors[piece.range(owner)].copy_from_slice(values.as_chunks().0);
            }
            // A strip has one normal, which its triangles share.
            let of_corners = |(face, &cell): (usize, &u32)| mesh.faces.range(face).map(move |_| cell);
            let slots: Option<Vec<u32>> =
                (owner == Owner::Cells).then(|| self.cell_of_face.iter().enumerate().flat_map(of_corners).collect());
            normals::renew_shared(&mut vectors, slots.as_deref(), &mesh.faces, motion, keep_length);
            found.extend(alike.iter().map(|&(piece, array)| (array, vectors[piece.range(owner)].to_vec())));
        }
        Ok(found)
    }
}
