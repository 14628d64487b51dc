//! Writes a VTK file again. Only the arrays of points and normals are new, and the offsets of what is appended after them.

use std::io::{self, Write};

use super::{fit_precision, write_as_read};
use crate::files::common::limits::Allowance;
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::motion::{Motion, Precision, changed};
use crate::files::common::number_format;
use crate::files::common::text::{Span, Tokens};
use crate::files::common::unicode::Utf16Or32;
use crate::files::formats::vtk::array::{Array, Storage};
use crate::files::formats::vtk::{Vtk, allowance};

/// Returns warnings.
pub(crate) fn rewrite(
    vtk: &Vtk,
    (bytes, transcoded_from): (&[u8], Option<Utf16Or32>),
    mesh: &PolygonMesh,
    mut motion: Motion,
    out: &mut (impl Write + Send),
) -> io::Result<Vec<String>> {
    if !motion.any_moved {
        return write_as_read(bytes, transcoded_from, out).map(|()| Vec::new());
    }
    let mut warnings = Vec::new();
    if !motion.is_rounded {
        motion.precisions = vtk.precisions(bytes);
        warnings.extend(fit_precision(&mut motion));
    }
    let (allowance, mut edits) = (&mut allowance(bytes), Vec::new());
    for piece in vtk.layout.pieces.iter().filter(|piece| !piece.vertex_range.is_empty()) {
        let points = piece.vertex_range.clone().flat_map(|vertex| {
            let (old, new) = (motion.old[vertex], motion.stored_position(vertex));
            [0, 1, 2].map(|axis| changed(old[axis], new[axis]).then_some(new[axis]))
        });
        let array = piece.points.as_ref().expect("they were read");
        let precision = match (array.precision(bytes), motion.precisions[0]) {
            (Precision::Decimal(_), fitted @ Precision::Decimal(_)) => fitted,
            (own, _) => own,
        };
        edits.push(edited(array, bytes, points, (precision, motion.is_rounded), allowance)?);
    }
    for (array, vectors) in vtk.normals(bytes, mesh, &motion)? {
        let values = vectors.as_flattened().iter().map(|&x| (!x.is_nan()).then_some(x.into()));
        edits.push(edited(array, bytes, values, (array.precision(bytes), false), allowance)?);
    }

    // Two arrays may be given the same appended data. The points come first, and win.
    edits.sort_by_key(|edit| edit.0.start);
    edits.dedup_by(|later, earlier| later.0.start < earlier.0.end);
    let growths = edits.iter().scan(0, |growth, (span, new)| {
        *growth += new.len() as i64 - span.len() as i64;
        Some((span.start, *growth))
    });
    let growths: Vec<(usize, i64)> = growths.collect();
    let growth_before =
        |at: usize| growths[..growths.partition_point(|growth| growth.0 < at)].last().map_or(0, |growth| growth.1);
    for offset in &vtk.layout.offsets {
        let growth = growth_before(offset.start) - growth_before(offset.start - offset.value);
        edits.extend((growth != 0).then(|| (offset.digits.clone(), (offset.value as i64 + growth).to_string().into())));
    }
    edits.sort_by_key(|edit| edit.0.start);
    let mut written_to = 0;
    for (span, new) in edits {
        write_as_read(&bytes[written_to..span.start], transcoded_from, out)?;
        write_as_read(&new, transcoded_from, out)?;
        written_to = span.end;
    }
    write_as_read(&bytes[written_to..], transcoded_from, out).map(|()| warnings)
}

/// The stretch that holds an array, and the same with those `values` that are new.
fn edited(
    array: &Array,
    bytes: &[u8],
    values: impl Iterator<Item = Option<f64>>,
    (precision, is_rounded): (Precision, bool),
    allowance: &mut Allowance,
) -> io::Result<(Span, Vec<u8>)> {
    let scalar = array.scalar()?;
    if let Some((mut data, big_endian, end)) = array.binary(bytes, allowance)? {
        for (field, value) in data.chunks_exact_mut(scalar.size()).zip(values) {
            value.inspect(|&value| scalar.write(scalar.nearest(value), field, big_endian));
        }
        let data = if let Storage::Packed { packing, is_base64 } = array.storage {
            packing.pack(&data, is_base64)?
        } else {
            data
        };
        return Ok((array.span.start..end, data));
    }
    let (mut text, mut rest) = (Vec::with_capacity(array.span.len()), array.span.clone());
    for (token, value) in Tokens::new(bytes, array.span.clone()).zip(values) {
        let Some(value) = value else { continue };
        text.extend_from_slice(&bytes[std::mem::replace(&mut rest.start, token.end)..token.start]);
        match precision {
            Precision::Decimal(number_format) if is_rounded => number_format.write_exactly(value, &mut text),
            Precision::Decimal(number_format) => number_format.write(value, &mut text),
            Precision::Typed(scalar) => number_format::write_integer(scalar.nearest(value) as i128, &mut text),
        }
    }
    text.extend_from_slice(&bytes[rest]);
    Ok((array.span.clone(), text))
}
