//! Stored normals follow the new positions. One may be shared by faces in any part, and have twins across a seam.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use bytemuck::{Pod, Zeroable};

use super::dealing::Source;
use super::exchange::Channel;
use super::reading::{FACES, LocalFaces, NORMAL_REQUESTS, REQUESTS, VERTICES, homes};
use super::solving::{RESULTS, apply_results};
use super::stage::{Closing, Notes, Outcome, Stage, Task};
use super::state::State;
use crate::files::parts::{Expectation, Motion, Point, sum_faces};
use crate::topology::NONE;

/// The vertices that were asked for, before and after.
const UPDATES: Channel = "updates";
const STORED: Channel = "stored-normals";
/// [`Share`]s on their way to the block that their place is in, and from there to their normal's part.
const SHARES: Channel = "shares";
pub(super) const SUMS: Channel = "sums";

/// What the faces of one part add to one stored normal.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Share {
    /// A hash of the normal's place and stored value, which its twins have too. 0 if it is used in several places.
    twins: u64,
    source: Source,
    /// Of the faces' normals, and whether any has moved.
    sum: [f32; 4],
}

pub(super) const UPDATE: Stage<()> = Stage {
    name: "updating",
    inputs: |state| {
        if state.any_has_normals() { vec![VERTICES, REQUESTS, NORMAL_REQUESTS, RESULTS] } else { Vec::new() }
    },
    subjects: |state| {
        let holds_vectors = |part: usize| state.parts[part].vertices > 0 || !state.extent(part).normals.is_empty();
        Some(state.parts_where(|part| state.has_normals(part) && holds_vectors(part)))
    },
    run: update,
    close: after_update,
};

fn update(task: &mut Task) -> Outcome {
    let mut own = task.scratch.own(VERTICES, task.subject)?;
    let (old, _, normals) = (own.take_points()?, own.take::<f32>()?, own.take::<[f32; 3]>()?);
    let mut new = old.clone();
    apply_results(task, &mut new)?;
    let (mut updates, mut stored) = (task.send(UPDATES)?, task.send(STORED)?);
    for parcel in task.scratch.receive(REQUESTS, task.subject)? {
        let mut parcel = parcel?;
        let wanted = parcel.take::<u32>()?;
        let wanted = wanted.iter().map(|&vertex| vertex as usize);
        updates
            .to(parcel.sender)
            .put_points(wanted.clone().map(|vertex| old[vertex]))?
            .put_points(wanted.map(|vertex| new[vertex]))?;
    }
    for parcel in task.scratch.receive(NORMAL_REQUESTS, task.subject)? {
        let mut parcel = parcel?;
        let wanted: Vec<[f32; 3]> = parcel.take::<u32>()?.into_iter().map(|slot| normals[slot as usize]).collect();
        stored.to(parcel.sender).put(&wanted)?;
    }
    Ok(updates.finish().and_then(|()| stored.finish())?)
}

fn after_update(closing: &mut Closing, _: Notes<()>) -> Outcome {
    [UPDATES, STORED].into_iter().try_for_each(|channel| closing.route(channel, closing.state.parts.len()))
}

/// The channels that [`updated_faces`] reads, if any task will call it.
pub(super) fn face_inputs(state: &State) -> &'static [Channel] {
    if state.any_has_normals() { &[FACES, UPDATES] } else { &[] }
}

/// A part's faces, and their vertices before and after.
pub(super) fn updated_faces(task: &Task) -> io::Result<(LocalFaces, [Vec<Point>; 2])> {
    let local = LocalFaces::load(task)?;
    let mut points = [(); 2].map(|()| Vec::with_capacity(local.vertices.len()));
    for parcel in task.scratch.receive(UPDATES, task.subject)? {
        let mut parcel = parcel?;
        points.iter_mut().try_for_each(|points| parcel.append_points(points))?;
    }
    Ok((local, points))
}

/// The parts whose faces name shared normals.
fn shaded(state: &State) -> Vec<usize> {
    state.parts_where(|part| state.parts[part].faces > 0 && state.file_of(part).outline.has_shared_normals)
}

pub(super) const SHADE: Stage<()> = Stage {
    name: "shading",
    inputs: |state| [face_inputs(state), &[STORED]].concat(),
    subjects: |state| Some(shaded(state)),
    run: shade,
    close: after_shade,
};

fn shade(task: &mut Task) -> Outcome {
    const SEVERAL: u32 = NONE - 1;
    let (LocalFaces { faces, slots, normals, .. }, [old, new]) = updated_faces(task)?;
    let mut stored = Vec::with_capacity(normals.len());
    for parcel in task.scratch.receive(STORED, task.subject)? {
        stored.extend(parcel?.take::<[f32; 3]>()?);
    }
    let whole = Expectation { edge: task.state.surface.edge, magnitude: 0.0, root_mean_square: 0.0, largest: 0.0 };
    let sums = sum_faces(&stored, &slots, &faces, &Motion::expected(&old, &new, whole), |slot| slot);
    drop(new);
    let mut places = vec![NONE; normals.len()];
    for (&slot, &vertex) in slots.iter().zip(&faces.corners).filter(|&(&slot, _)| slot != NONE) {
        let known = &mut places[slot as usize];
        *known =
            if *known == NONE || old.get(*known as usize) == Some(&old[vertex as usize]) { vertex } else { SEVERAL };
    }

    let partition = &task.state.surface.partition;
    let sources = homes(task.state, task.subject, |extent| &extent.normals, &normals)
        .flat_map(|(home, first, run)| run.iter().map(move |slot| [home as u32, slot - first]));
    let share = |(slot, source): (usize, Source)| {
        let (place, (sum, moved)) = (old.get(places[slot] as usize), sums[slot]);
        let mut hasher = DefaultHasher::new();
        // Adding zero turns negative zero into zero.
        place
            .map(|place| (place.map(|x| (x + 0.0).to_bits()), stored[slot].map(|x| (x + 0.0).to_bits())))
            .hash(&mut hasher);
        let share =
            Share { twins: place.map_or(0, |_| hasher.finish() | 1), source, sum: [sum.x, sum.y, sum.z, moved.into()] };
        (place.map_or(task.subject % partition.cells(), |place| partition.cell_of(place) as usize), share)
    };
    let mut shares: Vec<(usize, Share)> = Vec::with_capacity(normals.len());
    shares.extend(sources.enumerate().map(share));
    shares.sort_unstable_by_key(|(cell, share)| (*cell, share.source));
    let mut outbox = task.send(SHARES)?;
    for same in shares.chunk_by(|a, b| a.0 == b.0) {
        outbox.to(same[0].0).put(&same.iter().map(|entry| entry.1).collect::<Vec<_>>())?;
    }
    Ok(outbox.finish()?)
}

fn after_shade(closing: &mut Closing, _: Notes<()>) -> Outcome {
    closing.route(SHARES, closing.state.surface.partition.cells())
}

fn add(total: [f32; 4], more: [f32; 4]) -> [f32; 4] {
    std::array::from_fn(|i| total[i] + more[i])
}

pub(super) const SMOOTH: Stage<()> = Stage {
    name: "smoothing",
    inputs: |_| vec![SHARES],
    subjects: |state| Some((0..if shaded(state).is_empty() { 0 } else { state.surface.partition.cells() }).collect()),
    run: smooth,
    close: after_smooth,
};

/// Gives each normal its own sum at a place, and that of all its twins there.
fn smooth(task: &mut Task) -> Outcome {
    let mut shares: Vec<Share> = Vec::new();
    for parcel in task.scratch.receive(SHARES, task.subject)? {
        shares.extend(parcel?.take::<Share>()?);
    }
    shares.sort_unstable_by_key(|share| (share.twins, share.source, share.sum.map(f32::to_bits)));
    shares.dedup_by(|later, first| {
        let is_same = (later.twins, later.source) == (first.twins, first.source);
        first.sum = if is_same { add(first.sum, later.sum) } else { first.sum };
        is_same
    });
    let mut totals: Vec<([f32; 4], u32)> = Vec::with_capacity(shares.len());
    for twins in shares.chunk_by(|a, b| a.twins == b.twins && a.twins != 0) {
        let total = twins.iter().fold([0.0; 4], |total, share| add(total, share.sum));
        totals.extend((totals.len() as u32..).take(twins.len()).map(|share| (total, share)));
    }
    let part_of = |total: &([f32; 4], u32)| shares[total.1 as usize].source[0];
    totals.sort_unstable_by_key(|total| (part_of(total), total.1));
    let mut outbox = task.send(SUMS)?;
    for same in totals.chunk_by(|a, b| part_of(a) == part_of(b)).flat_map(|same| same.chunks(1 << 16)) {
        let (sums, own): (Vec<[f32; 4]>, Vec<Share>) =
            same.iter().map(|&(total, share)| (total, shares[share as usize])).unzip();
        outbox.to(part_of(&same[0]) as usize).put(&own)?.put(&sums)?;
    }
    Ok(outbox.finish()?)
}

fn after_smooth(closing: &mut Closing, _: Notes<()>) -> Outcome {
    closing.route(SUMS, closing.state.parts.len())
}

/// For each of a part's shared normals, the sum of its faces' new ones, if any has moved. A normal that is used in one
/// place takes its twins' faces too, so that a seam that was shaded smoothly stays so.
pub(super) fn normal_sums(task: &Task) -> io::Result<Vec<Option<[f32; 3]>>> {
    let mut found = vec![([0.0; 4], [0.0; 4], 0u32); task.state.extent(task.subject).normals.len()];
    for parcel in task.scratch.receive(SUMS, task.subject)? {
        let mut parcel = parcel?;
        for (share, with_twins) in parcel.take::<Share>()?.into_iter().zip(parcel.take::<[f32; 4]>()?) {
            let (own, _, places) = found[share.source[1] as usize];
            found[share.source[1] as usize] = (add(own, share.sum), with_twins, places + 1);
        }
    }
    let sums = found.into_iter().map(|(own, with_twins, places)| if places == 1 { with_twins } else { own });
    Ok(sums.map(|[x, y, z, moved]| (moved > 0.0).then_some([x, y, z])).collect())
}
