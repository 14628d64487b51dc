//! The first two stages: files are cut into parts, and each part is read and asks for the vertices that its faces name.

use std::collections::BTreeSet;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::exchange::{Channel, Draft, Outbox, Scratch};
use super::space;
use super::stage::{Closing, Notes, Outcome, Stage, Task};
use super::state::{PartEntry, State};
use crate::coordinate::is_finite;
use crate::files::parts::{Cutting, Extent, Faces, Outline, Precision, Weights, sample};
use crate::files::{Format, improper_warning};
use crate::large::names::{input_name, is_standard};
use crate::topology::NONE;

/// A part's own points, its values of the mask's property, and its shared normals.
pub(super) const VERTICES: Channel = "vertices";
/// A part's [`LocalFaces`].
pub(super) const FACES: Channel = "faces";
/// The vertices that a part's faces need of another part, and those of them that are samples of the surface.
pub(super) const REQUESTS: Channel = "requests";
pub(super) const NORMAL_REQUESTS: Channel = "normal-requests";
/// Of inputs that are streams or packed, and of masks in text files.
pub(super) const COPIES: Channel = "copies";
pub(super) const MASKS: Channel = "masks";

/// They give each block its share of the faces to some 5%.
pub(super) const SAMPLES_PER_BLOCK: usize = 400;

/// Calls `then` with a file's mask, if there is one.
pub(super) fn with_mask<T>(
    state: &State,
    scratch: &Scratch,
    file: usize,
    then: impl FnOnce(Weights) -> Outcome<T>,
) -> Outcome<Option<T>> {
    state.mask().map(|mask| then(Weights { mask, copy: &scratch.path(MASKS, file) })).transpose()
}

pub(super) const CUT: Stage<(Outline, bool)> = Stage {
    name: "cutting",
    inputs: |_| Vec::new(),
    subjects: |state| Some((0..state.files.len()).collect()),
    run: cut,
    close: after_cut,
};

fn cut(task: &mut Task) -> Outcome<(Outline, bool)> {
    let (file, allotment) = (&task.state.files[task.subject], task.state.allotment);
    let input = Path::new(&file.input);
    // Each run of the task has a copy of its own, which its note names.
    let copy = Draft::new(task.scratch.new_path(COPIES, task.subject)?)?.name().with_extension("copy");
    let cutting = Cutting {
        part_bytes: allotment.part_bytes(),
        whole_bytes: allotment.most_for_a_task(),
        advice: &|bytes| allotment.advice(bytes),
        output: Format::from_path(file.output()),
        copy: &copy,
    };
    let mut standard = is_standard(input).then(io::stdin);
    let outline = cutting.outline(input_name(input), standard.as_mut().map(|stream| stream as &mut dyn Read))?;
    let Some(mask) = task.state.mask() else { return Ok((outline, false)) };
    let copy = task.scratch.new_path(MASKS, task.subject)?;
    let mut draft = Draft::new(copy.clone())?;
    let has_mask_file = Weights { mask, copy: &copy }.prepare(&outline, &mut draft)?;
    draft.finish()?;
    Ok((outline, has_mask_file))
}

fn after_cut(closing: &mut Closing, notes: Notes<(Outline, bool)>) -> Outcome {
    notes.each(closing.state, |state, number, (outline, has_mask_file): (Outline, bool)| {
        let file = &mut state.files[number];
        (file.first_part, file.has_mask_file) = (state.parts.len(), has_mask_file);
        file.warn(outline.warnings.clone());
        state.parts.extend(outline.extents.iter().map(|_| PartEntry { file: number, ..PartEntry::default() }));
        file.outline = outline;
    })?;
    let faces = closing.state.files.iter().map(|file| file.outline.face_count).sum::<u64>();
    space::check(closing.scratch, closing.state, faces, 0)
}

/// A part's faces, over vertices and normals that are numbered for it alone.
pub(super) struct LocalFaces {
    pub faces: Faces,
    /// The file's number of each of those vertices, in rising order.
    pub vertices: Vec<u32>,
    /// Each corner's normal, or [`NONE`]; and the file's number of each. Both are empty if it has no shared normals.
    pub slots: Vec<u32>,
    pub normals: Vec<u32>,
}

impl LocalFaces {
    pub fn load(task: &Task) -> io::Result<Self> {
        let mut parcel = task.scratch.own(FACES, task.subject)?;
        let (corners, ends) = (parcel.take()?, parcel.take::<u64>()?.into_iter().map(|end| end as usize).collect());
        Ok(Self {
            faces: Faces::from_polygons(corners, ends),
            vertices: parcel.take()?,
            slots: parcel.take()?,
            normals: parcel.take()?,
        })
    }
}

/// Which items of a file a part holds.
pub(super) type Held = fn(&Extent) -> &Range<usize>;

/// Cuts rising numbers of vertices or normals, which `part` names, into runs: the part that holds each, the number of that
/// part's first, and the run.
pub(super) fn homes<'a>(
    state: &'a State,
    part: usize,
    held: Held,
    mut numbers: &'a [u32],
) -> impl Iterator<Item = (usize, u32, &'a [u32])> {
    let file = state.file_of(part);
    let is_own = state.extent(part).is_self_contained();
    let all = (file.first_part..)
        .zip(&file.outline.extents)
        .filter(move |_| !is_own)
        .map(move |(home, extent)| (home, held(extent).clone()));
    is_own.then_some((part, 0..usize::MAX)).into_iter().chain(all).filter_map(move |(home, held)| {
        let run = numbers.split_off(..numbers.partition_point(|&number| (number as usize) < held.end))?;
        (!run.is_empty()).then_some((home, held.start as u32, run))
    })
}

#[derive(Deserialize, Serialize)]
pub(super) struct Contents {
    vertices: usize,
    faces: usize,
    corners: u64,
    triangles: u64,
    /// The vertices that it asks for.
    requested: u64,
    improper_faces: u64,
    non_finite: usize,
    precisions: [Precision; 3],
    mask_divisor: f32,
    has_decimal_commas: Option<bool>,
    warnings: Vec<String>,
}

pub(super) const READ: Stage<Contents> = Stage {
    name: "reading",
    inputs: |_| vec![COPIES, MASKS],
    subjects: |state| Some(state.parts_where(|part| !state.extent(part).is_verbatim())),
    run: read,
    close: after_read,
};

fn read(task: &mut Task) -> Outcome<Contents> {
    let (state, file) = (task.state, task.state.file_of(task.subject));
    let part = file.outline.read(state.number_of(task.subject))?;
    let (points, faces) = (part.points(), part.faces());
    let property = with_mask(task.state, task.scratch, state.parts[task.subject].file, |mask| {
        Ok(mask.stored(&part, task.options.invert_mask)?)
    })?;
    let (weights, mask_divisor) = property.unwrap_or_default();
    let normals = if file.outline.has_shared_normals { part.shared_normals() } else { Vec::new() };
    let mut own = task.send(VERTICES)?;
    own.put_points(points.iter().copied())?.put(&weights)?.put(&normals)?;
    own.finish()?;

    let triangles: usize = if faces.are_triangles() {
        faces.len()
    } else {
        (0..faces.len()).map(|face| faces.range(face).len().saturating_sub(2)).sum()
    };
    // Rounded up or down by turns, so that many small parts get their share too.
    let share = (triangles * SAMPLES_PER_BLOCK) as f64 / state.allotment.block_faces as f64
        + (task.subject as f64 * 0.618_034).fract();
    let mut samples: Vec<u32> =
        sample(faces.corners.len(), share as usize).map(|corner| faces.corners[corner]).collect();
    samples.sort_unstable();
    let mut corners = faces.corners.clone();
    let vertices = renumber(&mut corners);
    let mut slots = if file.outline.has_shared_normals {
        part.normal_of_corners().unwrap_or_else(|| faces.corners.clone())
    } else {
        Vec::new()
    };
    let normals = renumber(&mut slots);
    let mut own = task.send(FACES)?;
    own.put(&corners)?
        .put(&faces.ends().iter().map(|&end| end as u64).collect::<Vec<_>>())?
        .put(&vertices)?
        .put(&slots)?
        .put(&normals)?;
    own.finish()?;
    request(task, task.send(REQUESTS)?, |extent| &extent.vertices, &vertices, &samples)?;
    request(task, task.send(NORMAL_REQUESTS)?, |extent| &extent.normals, &normals, &[])?;

    Ok(Contents {
        vertices: points.len(),
        faces: faces.len(),
        corners: corners.len() as u64,
        triangles: triangles as u64,
        requested: vertices.len() as u64,
        improper_faces: part.improper_faces() as u64,
        non_finite: points.iter().filter(|&&point| !is_finite(point)).count(),
        precisions: part.precisions(Format::from_path(file.output())),
        mask_divisor,
        has_decimal_commas: part.has_decimal_commas(),
        warnings: part.warnings().to_vec(),
    })
}

fn request(task: &Task, mut outbox: Outbox, held: Held, wanted: &[u32], mut samples: &[u32]) -> io::Result<()> {
    for (home, first, run) in homes(task.state, task.subject, held, wanted) {
        let sampled =
            samples.split_off(..samples.partition_point(|sample| Some(sample) <= run.last())).unwrap_or_default();
        let there = |numbers: &[u32]| numbers.iter().map(|number| number - first).collect::<Vec<u32>>();
        outbox.to(home).put(&there(run))?.put(&there(sampled))?;
    }
    outbox.finish()
}

/// Returns the distinct numbers in rising order, and replaces each by its place among them. [`NONE`] stays.
fn renumber(numbers: &mut [u32]) -> Vec<u32> {
    const RUN: usize = 64;
    let given = || numbers.iter().map(|&number| number as usize).filter(|&number| number != NONE as usize);
    let (low, high) = given().fold((usize::MAX, 0), |(low, high), number| (low.min(number), high.max(number)));
    let mut distinct: Vec<u32> = Vec::new();
    if high.saturating_sub(low) / RUN < numbers.len() {
        // A bit for each number, and the count of those before each word of bits.
        let mut words = vec![(0u64, 0u32); high.saturating_sub(low) / RUN + 1];
        given().for_each(|number| words[(number - low) / RUN].0 |= 1 << ((number - low) % RUN));
        for (word, (bits, before)) in words.iter_mut().enumerate() {
            *before = distinct.len() as u32;
            let rest = std::iter::successors(Some(*bits), |bits| Some(bits & bits.wrapping_sub(1)))
                .take_while(|&bits| bits != 0);
            distinct.extend(rest.map(|bits| (low + word * RUN) as u32 + bits.trailing_zeros()));
        }
        for number in numbers.iter_mut().filter(|number| **number != NONE) {
            let (bits, before) = words[(*number as usize - low) / RUN];
            *number = before + (bits & ((1 << ((*number as usize - low) % RUN)) - 1)).count_ones();
        }
        return distinct;
    }
    let mut sorted: Vec<u64> = (0..)
        .zip(&*numbers)
        .filter(|&(_, &number)| number != NONE)
        .map(|(place, &number)| u64::from(number) << 32 | place)
        .collect();
    sorted.sort_unstable();
    for same in sorted.chunk_by(|a, b| a >> 32 == b >> 32) {
        same.iter().for_each(|&entry| numbers[entry as u32 as usize] = distinct.len() as u32);
        distinct.push((same[0] >> 32) as u32);
    }
    distinct
}

fn after_read(closing: &mut Closing, notes: Notes<Contents>) -> Outcome {
    // Of each file: its corners, its faces that are none, and the most vertices in a part.
    let (mut tallies, mut requested) = (vec![(0, 0, 0); closing.state.files.len()], 0);
    // The files whose commas are decimal, and the parts whose own leave a doubt.
    let (mut decimal, mut doubtful) = (BTreeSet::new(), Vec::new());
    notes.each(closing.state, |state, part, contents: Contents| {
        match contents.has_decimal_commas {
            Some(true) => _ = decimal.insert(state.parts[part].file),
            Some(false) => doubtful.push(part),
            None => {}
        }
        let part = &mut state.parts[part];
        let (file, (corners, improper, most)) = (&mut state.files[part.file], &mut tallies[part.file]);
        (part.vertices, part.faces, part.first_corner) = (contents.vertices, contents.faces, *corners);
        (*corners, *improper) = (*corners + contents.corners, *improper + contents.improper_faces);
        if contents.vertices > *most {
            (*most, file.precisions) = (contents.vertices, Some(contents.precisions));
        }
        (file.vertices, file.triangles) =
            (file.vertices + contents.vertices as u64, file.triangles + contents.triangles);
        file.mask_divisor = file.mask_divisor.max(contents.mask_divisor);
        file.warn(contents.warnings);
        state.surface.triangles += contents.triangles;
        state.surface.findings.non_finite_vertices += contents.non_finite;
        requested += contents.requested;
    })?;
    if let Some(&part) = doubtful.iter().find(|&&part| !decimal.contains(&closing.state.parts[part].file)) {
        closing.state.file_of(part).outline.read(closing.state.number_of(part))?.check_commas()?;
    }
    for (number, (corners, improper, _)) in tallies.into_iter().enumerate() {
        closing.state.files[number].warn(improper_warning(improper));
        let file = &closing.state.files[number];
        file.outline.check_counts(file.vertices, file.triangles)?;
        if file.has_mask_file {
            let count = if file.outline.is_soup { corners } else { file.vertices };
            with_mask(closing.state, closing.scratch, number, |mask| Ok(mask.check_count(&file.outline, count)?))?;
        }
    }
    space::check(closing.scratch, closing.state, closing.state.surface.triangles, requested)?;
    [REQUESTS, NORMAL_REQUESTS].into_iter().try_for_each(|channel| closing.route(channel, closing.state.parts.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_become_places_whether_near_or_far_apart() {
        for far in [70, 4_000_000_000] {
            let mut numbers = [far, 5, NONE, 68, 5, far, 69];
            assert_eq!((renumber(&mut numbers), numbers), (vec![5, 68, 69, far], [3, 0, NONE, 1, 0, 3, 2]));
        }
        assert!(renumber(&mut [NONE]).is_empty() && renumber(&mut []).is_empty());
    }
}
