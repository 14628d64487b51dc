//! Faces get their corners' positions, and are dealt to the blocks that those lie in.

use serde::{Deserialize, Serialize};

use super::exchange::Channel;
use super::partition::Partition;
use super::reading::{FACES, LocalFaces, MASKS, REQUESTS, SAMPLES_PER_BLOCK, VERTICES, homes, with_mask};
use super::stage::{Closing, Notes, Outcome, Stage, Task};
use crate::coordinate::is_finite;
use crate::files::FileError;
use crate::files::parts::{Point, measure, triangulate};
use crate::groups::Groups;
use crate::large::allotment::Allotment;
use crate::pages;
use crate::topology::NONE;

/// The points and the weights that were asked for.
const ANSWERS: Channel = "answers";
const SAMPLES: Channel = "samples";
/// A part's triangles that touch a block: their points, weights and sources, then their corners. With no
/// corners, each three points are a triangle.
pub(super) const DEALT: Channel = "dealt";

/// Where a vertex or a normal is stored: a part, and its number there.
pub(super) type Source = [u32; 2];

pub(super) const ANSWER: Stage<usize> = Stage {
    name: "looking up",
    inputs: |_| vec![VERTICES, REQUESTS, MASKS],
    subjects: |state| Some(state.parts_where(|part| state.parts[part].vertices > 0)),
    run: answer,
    close: after_answer,
};

/// Returns how many of the part's vertices no face uses.
fn answer(task: &mut Task) -> Outcome<usize> {
    let (state, file) = (task.state, task.state.file_of(task.subject));
    let (part, number) = (&state.parts[task.subject], state.number_of(task.subject));
    let mut own = task.scratch.own(VERTICES, task.subject)?;
    let (points, mut weights) = (own.take_points()?, own.take::<f32>()?);
    with_mask(task.state, task.scratch, part.file, |mask| {
        if file.has_mask_file {
            weights = mask.copied(&file.outline, number, part.first_corner)?;
        }
        Ok(mask.scale(&file.outline, number, &mut weights, file.mask_divisor.max(1.0))?)
    })?;

    let (mut answers, mut samples, mut used) = (task.send(ANSWERS)?, Vec::new(), vec![false; points.len()]);
    for parcel in task.scratch.receive(REQUESTS, task.subject)? {
        let mut parcel = parcel?;
        let wanted = parcel.take::<u32>()?;
        wanted.iter().for_each(|&vertex| used[vertex as usize] = true);
        let weights: Vec<f32> = wanted.iter().map_while(|&vertex| weights.get(vertex as usize).copied()).collect();
        answers.to(parcel.sender).put_points(wanted.iter().map(|&vertex| points[vertex as usize]))?.put(&weights)?;
        samples.extend(parcel.take::<u32>()?.into_iter().map(|vertex| points[vertex as usize]));
    }
    answers.finish()?;
    let mut outbox = task.send(SAMPLES)?;
    outbox.put::<Point>(&samples)?;
    outbox.finish()?;
    Ok(used.into_iter().filter(|used| !used).count())
}

fn after_answer(closing: &mut Closing, notes: Notes<usize>) -> Outcome {
    notes.each(closing.state, |state, _, unused: usize| state.surface.findings.unreferenced_vertices += unused)?;
    closing.route(ANSWERS, closing.state.parts.len())?;
    let blocks = closing.state.surface.triangles.div_ceil(closing.state.allotment.block_faces as u64) as usize;
    let needed = blocks * SAMPLES_PER_BLOCK * size_of::<Point>();
    let allotment = closing.state.allotment;
    if 2 * needed as u64 > allotment.most_for_a_task() {
        let samples = |more: Allotment| 2 * needed * allotment.block_faces / more.block_faces;
        let enough = allotment.least_that(|more| samples(more) as u64 <= more.usable).unwrap_or(2 * needed as u64);
        let cause = format!("the mesh has too many faces for so little memory: {}", allotment.advice(enough));
        return Err(FileError::invalid(closing.state.name(), cause).into());
    }
    let mut samples = Vec::with_capacity(blocks * SAMPLES_PER_BLOCK + closing.state.parts.len());
    for &part in closing.subjects {
        samples.extend(closing.scratch.own(SAMPLES, part)?.take::<Point>()?);
    }
    closing.state.surface.partition = Partition::new(samples, blocks);
    Ok(())
}

#[derive(Deserialize, Serialize)]
pub(super) struct Dealt {
    /// The triangles that each block got.
    counts: Vec<(usize, usize)>,
    /// Those that have no finite corner.
    lost: usize,
    edge: f64,
    magnitude: f64,
}

pub(super) const DEAL: Stage<Dealt> = Stage {
    name: "dealing",
    inputs: |_| vec![FACES, ANSWERS],
    subjects: |state| Some(state.parts_where(|part| state.parts[part].faces > 0)),
    run: deal,
    close: after_deal,
};

fn deal(task: &mut Task) -> Outcome<Dealt> {
    let LocalFaces { faces, vertices, .. } = LocalFaces::load(task)?;
    let (mut points, mut weights) = (pages::with_capacity(vertices.len()), Vec::new());
    for parcel in task.scratch.receive(ANSWERS, task.subject)? {
        let mut parcel = parcel?;
        parcel.append_points(&mut points)?;
        weights.extend(parcel.take::<f32>()?);
    }
    let mut sources: Vec<Source> = pages::with_capacity(vertices.len());
    for (home, first, run) in homes(task.state, task.subject, |extent| &extent.vertices, &vertices) {
        sources.extend(run.iter().map(|vertex| [home as u32, vertex - first]));
    }
    let mut corners = if faces.are_triangles() { faces.corners } else { triangulate(&points, &faces) };
    let (edge, magnitude) = measure(corners.as_chunks().0, &points);

    let partition = &task.state.surface.partition;
    let mut cells = partition.cells_of(&points);
    cells.iter_mut().zip(&points).filter(|(_, point)| !is_finite(**point)).for_each(|(cell, _)| *cell = NONE);
    let (triangles, spare) = (corners.as_chunks_mut::<3>().0, partition.cells());
    if cells.contains(&NONE) {
        // Such a face is left out, but its other corners must still move with those that they coincide with.
        for triangle in triangles.iter_mut() {
            let finite = triangle.iter().copied().find(|&vertex| cells[vertex as usize] != NONE).unwrap_or(triangle[0]);
            *triangle = triangle.map(|vertex| if cells[vertex as usize] == NONE { finite } else { vertex });
        }
    }
    let cells_of = |&[a, b, c]: &[u32; 3]| [a, b, c].map(|vertex| spare.min(cells[vertex as usize] as usize));
    // Nearly all faces lie in one cell.
    let (mut homes, mut guests): (Vec<u32>, Vec<(usize, u32)>) = (Vec::with_capacity(triangles.len()), Vec::new());
    for (face, [a, b, c]) in (0..).zip(triangles.iter().map(cells_of)) {
        homes.push(a as u32);
        if a != b || a != c {
            guests
                .extend([(b != a).then_some((b, face)), (c != a && c != b).then_some((c, face))].into_iter().flatten());
        }
    }
    let all = homes.iter().map(|&cell| cell as usize).zip(0u32..).chain(guests.iter().copied());
    let by_cell = Groups::new(spare + 1, all, |(cell, face)| [(cell, triangles[face as usize])]);

    let (mut outbox, mut counts, mut numbering) = (task.send(DEALT)?, Vec::new(), Numbering::new(points.len()));
    // In a shuffled file a part's faces share so few vertices that it is cheaper to send those twice.
    let is_scattered = points.len() > 5 * triangles.len() / 2;
    for cell in (0..spare).filter(|&cell| !by_cell.get(cell).is_empty()) {
        let dealt = by_cell.get(cell);
        let (local, used) =
            if is_scattered { (Vec::new(), dealt.as_flattened().to_vec()) } else { numbering.of(dealt) };
        let weights: Vec<f32> = used.iter().map_while(|&vertex| weights.get(vertex as usize).copied()).collect();
        outbox.to(cell).put_points(used.iter().map(|&vertex| points[vertex as usize]))?.put(&weights)?;
        outbox.put(&used.iter().map(|&vertex| sources[vertex as usize]).collect::<Vec<_>>())?.put(&local)?;
        counts.push((cell, dealt.len()));
    }
    outbox.finish()?;
    Ok(Dealt { counts, lost: by_cell.get(spare).len(), edge, magnitude })
}

/// Numbers the vertices of some triangles from zero.
struct Numbering(Vec<u32>);

impl Numbering {
    pub fn new(vertices: usize) -> Self {
        Self(vec![NONE; vertices])
    }

    /// The triangles with their new numbers, and the old number of each.
    pub fn of(&mut self, triangles: &[[u32; 3]]) -> (Vec<[u32; 3]>, Vec<u32>) {
        let (mut local, mut used, mut count) = (triangles.to_vec(), vec![0; 3 * triangles.len() + 1], 0);
        for corner in local.as_flattened_mut() {
            // With no branch, as it could not be predicted.
            let number = self.0[*corner as usize].min(count);
            (self.0[*corner as usize], used[count as usize]) = (number, *corner);
            (*corner, count) = (number, count + u32::from(number == count));
        }
        used.truncate(count as usize);
        used.iter().for_each(|&vertex| self.0[vertex as usize] = NONE);
        (local, used)
    }
}

fn after_deal(closing: &mut Closing, notes: Notes<Dealt>) -> Outcome {
    let (mut counts, mut edges) = (vec![0; closing.state.surface.partition.cells()], Vec::new());
    notes.each(closing.state, |state, part, dealt: Dealt| {
        dealt.counts.into_iter().for_each(|(block, count)| counts[block] += count);
        state.surface.findings.degenerate_faces += dealt.lost;
        let file = &mut state.files[state.parts[part].file];
        file.magnitude = file.magnitude.max(dealt.magnitude);
        edges.push((dealt.edge, state.parts[part].faces as u64));
    })?;
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut above = edges.iter().map(|edge| edge.1).sum::<u64>() / 2;
    let median = edges.iter().find(|edge| above.checked_sub(edge.1).inspect(|&left| above = left).is_none());
    closing.state.surface.edge = median.map_or(1.0, |edge| edge.0);

    let (allotment, largest) = (closing.state.allotment, counts.iter().copied().max().unwrap_or(0));
    if allotment.is_strict && allotment.welding_bytes(largest) > allotment.usable {
        let advice = allotment.advice(allotment.welding_bytes(largest) / 4 * 5);
        let cause = format!("{largest} faces are too tangled, or too close together, to be cut apart: {advice}");
        return Err(FileError::invalid(closing.state.name(), cause).into());
    }
    closing.state.surface.largest_block = largest;
    closing.state.surface.dealt = (0..counts.len()).filter(|&block| counts[block] > 0).collect();
    closing.route(DEALT, counts.len())
}
