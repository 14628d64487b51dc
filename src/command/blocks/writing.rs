//! Each part is patched, each file is put together, and only when all are complete do they replace the outputs.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::Outcome;
use super::exchange::{Channel, Draft, Scratch};
use super::folder;
use super::job::{Job, Next, Stage, Task, folder_of};
use super::reading::FACES;
use super::shading::{normal_sums, updated_faces};
use super::solving::{RESULTS, apply_results};
use super::state::{InBlocks, State};
use crate::command::words::bytes;
use crate::command::{Failure, Finished, Paths, streams};
use crate::files::AtomicFile;
use crate::files::closing::{check_len, sync};
use crate::files::parts::{Payload, Precision, Renewal, Target, estimate};
use crate::{Backend, Options, Report};

const PATCHED: Channel = "patched";
/// In the folder of drafts.
const OUTPUTS: Channel = "outputs";

/// The scratch space that is needed at least: for each face, and for each vertex that a part asks for.
const SCRATCH_PER_FACE: u64 = 40;
const SCRATCH_PER_REQUEST: u64 = 36;

/// Before any file has been read.
pub(super) fn check_space_by_estimate(job: &Job) -> Outcome {
    // Estimates are generous, and this must not refuse a job that would fit.
    let faces: u64 =
        job.state.files.iter().filter_map(|file| estimate(Path::new(&file.input))).map(|found| found.faces).sum();
    check_space(job, faces / 8, 0)
}

/// `requested` is 0 until it is known, and by then some of the space is taken.
pub(super) fn check_space(job: &Job, faces: u64, requested: u64) -> Outcome {
    let len = |file: &super::state::Entry| fs::metadata(&file.input).map_or(0, |found| found.len());
    let outputs: u64 = job.state.files.iter().map(len).sum();
    let scratch = match requested {
        0 => SCRATCH_PER_FACE * faces + SCRATCH_PER_REQUEST * faces / 2,
        _ => (SCRATCH_PER_FACE * faces / 4 + SCRATCH_PER_REQUEST * requested).max(SCRATCH_PER_FACE * faces * 3 / 4),
    };
    // The scratch data has shrunk by the time that the outputs are written.
    for (folder, needed, advice) in [
        (&*job.scratch.0, scratch, ": free some, or name another folder with --scratch"),
        (Path::new(&job.state.drafts), outputs, ""),
    ] {
        if let Some(free) = fs4::available_space(folder).ok().filter(|&free| free < needed) {
            let cause =
                format!("this run needs at least {} of space here, and {} is free{advice}", bytes(needed), bytes(free));
            return Err(Failure::writing(&folder_of(folder), io::Error::new(io::ErrorKind::StorageFull, cause)).into());
        }
    }
    Ok(())
}

/// Whether a part holds positions, normals or links.
pub(super) fn may_change(state: &State, part: usize) -> bool {
    let has_face_normals = state.file_of(part).outline.has_face_normals && state.parts[part].faces > 0;
    state.parts[part].vertices > 0 || has_face_normals || state.extent(part).may_hold_more()
}

fn drafts(state: &State) -> Scratch {
    Scratch(state.drafts.clone().into())
}

/// The name of a part's new bytes.
fn patched_name(state: &State, part: usize) -> String {
    format!("{part}-{}", state.parts[part].round)
}

/// Each of a part's companions: its name beside the output, its draft, and that one's length.
fn companions_of(state: &State, part: usize) -> impl Iterator<Item = (&OsString, PathBuf, u64)> {
    let draft = move |place: usize| drafts(state).path(OUTPUTS, format!("{}-{place}", patched_name(state, part)));
    state.parts[part].companions.iter().enumerate().map(move |(place, (name, len))| (name, draft(place), *len))
}

#[derive(Deserialize, Serialize)]
pub(super) struct Patched {
    len: Option<u64>,
    has_moved: bool,
    companions: Vec<(OsString, u64)>,
    warnings: Vec<String>,
}

pub(super) fn patch(task: &mut Task) -> Outcome<Patched> {
    let (state, file) = (task.state, task.state.file_of(task.subject));
    let part = file.outline.read(state.number_of(task.subject))?;
    let mut points = part.points().to_vec();
    apply_results(task, &mut points)?;
    let has_moved = bytemuck::cast_slice::<_, u8>(&points) != bytemuck::cast_slice::<_, u8>(part.points());
    let updated = (file.outline.has_face_normals && state.parts[task.subject].faces > 0)
        .then(|| updated_faces(task))
        .transpose()?;
    let faces = updated.as_ref().map(|(local, [old, new])| (&local.faces, &old[..], &new[..]));
    let renewal = Renewal { points: &points, sums: &normal_sums(task)?, faces };
    let target = Target {
        path: (!file.is_stream).then(|| file.output()),
        copies_textures: state.copies_textures,
        users: &task.job.users,
        taken: &file.taken,
        precisions: file.precisions.unwrap_or([Precision::EXACT; 3]),
        edge: state.surface.edge,
    };
    let own_name = patched_name(state, task.subject);
    let mut draft = Draft::new(task.scratch.new_path(PATCHED, &own_name)?)?;
    let written = part.write(renewal, target, &mut draft).map_err(|cause| Failure::writing(file.output(), cause))?;
    let len = Some(draft.finish()?).filter(|_| written.has_changed);
    let mut companions = Vec::new();
    for (number, (name, content)) in written.companions.into_iter().enumerate() {
        let path = folder_of(file.output()).join(&name);
        let write = || {
            let mut draft = Draft::new(drafts(state).new_path(OUTPUTS, format!("{own_name}-{number}"))?)?;
            content.write_to(draft.file())?;
            if file.outline.is_replaced_by(file.output()) {
                sync(draft.file())?;
            }
            draft.finish()
        };
        companions.push((name.into(), write().map_err(|cause| Failure::writing(&path, cause))?));
    }
    Ok(Patched { len, has_moved, companions, warnings: written.warnings })
}

pub(super) fn after_patch(job: &mut Job, _: &Options) -> Outcome<Next> {
    job.each_note(|state, part, patched: Patched| {
        let part = &mut state.parts[part];
        (part.patched_len, part.companions, part.warnings) = (patched.len, patched.companions, patched.warnings);
        let file = &mut state.files[part.file];
        let rounding = file.rounding_warning.take_if(|_| patched.has_moved);
        file.warn(rounding);
    })?;
    let (clashes, state) = (clashes(&job.state)?, &mut job.state);
    let mut again: Vec<usize> = clashes.iter().map(|&(part, _)| part).collect();
    again.dedup();
    if !again.is_empty() {
        clashes.into_iter().for_each(|(part, name)| state.files[state.parts[part].file].taken.push(name));
        again.iter().for_each(|&part| state.parts[part].round += 1);
        return Ok(Next::new(Stage::Patch, again, &[]));
    }
    state.parts.iter_mut().for_each(|part| state.files[part.file].warn(std::mem::take(&mut part.warnings)));
    Ok(Next::new(Stage::Join, (0..state.files.len()).collect(), &[RESULTS, FACES]))
}

/// The parts that want a name which an output has, or an earlier part for other content. They must choose another, as
/// they would if the files were written one after the other.
fn clashes(state: &State) -> Outcome<Vec<(usize, OsString)>> {
    let outputs = state.files.iter().filter_map(|file| file.output().file_name());
    let mut claims: BTreeMap<&OsStr, Option<Payload>> = outputs.map(|name| (name, None)).collect();
    let mut clashes = Vec::new();
    for part in 0..state.parts.len() {
        for (name, draft, len) in companions_of(state, part) {
            check_len(fs::metadata(&draft)?.len(), len)?;
            let content = Payload::Copy(draft, len);
            match claims.get(&**name) {
                Some(Some(earlier)) if earlier.equals(&content) => {}
                Some(_) => clashes.push((part, name.clone())),
                None => _ = claims.insert(name, Some(content)),
            }
        }
    }
    Ok(clashes)
}

/// Returns the output's length.
pub(super) fn join(task: &mut Task) -> Outcome<u64> {
    let file = &task.state.files[task.subject];
    let parts = file.first_part..file.first_part + file.outline.extents.len();
    let changed: Vec<_> = parts
        .map(|part| {
            Some((task.scratch.path(PATCHED, patched_name(task.state, part)), task.state.parts[part].patched_len?))
        })
        .collect();
    let failed = |cause| Failure::writing(file.output(), cause);
    let mut draft = drafts(task.state).new_path(OUTPUTS, task.subject).and_then(Draft::new).map_err(failed)?;
    file.outline.join(&changed, file.output(), draft.file())?;
    Ok(draft.finish().map_err(failed)?)
}

/// Fails unless a draft is whole. It is gone if a worker put it in place and then died.
fn check_draft(draft: &Path, output: &Path, len: u64) -> Result<(), Failure> {
    let found = fs::metadata(draft).or_else(|_| fs::metadata(output));
    found.and_then(|found| check_len(found.len(), len)).map_err(|cause| Failure::writing(output, cause))
}

pub(super) fn after_join(job: &mut Job, _: &Options) -> Outcome<Next> {
    let mut lens = Vec::new();
    job.each_note(|_, _, len: u64| lens.push(len))?;
    let (state, drafts) = (&job.state, drafts(&job.state));
    let mut companions: BTreeMap<PathBuf, PathBuf> = BTreeMap::new();
    for part in 0..state.parts.len() {
        for (name, draft, len) in companions_of(state, part) {
            let path = folder_of(state.file_of(part).output()).join(name);
            check_draft(&draft, &path, len)?;
            companions.entry(path).or_insert(draft);
        }
    }
    for (number, (file, len)) in state.files.iter().zip(lens).enumerate() {
        check_draft(&drafts.path(OUTPUTS, number), file.output(), len)?;
    }
    // A signal waits until all are in place, unless that means waiting for a reader.
    let _held = state.files.iter().all(|file| !file.is_stream).then(folder::hold);
    for (path, draft) in companions.iter().filter(|(_, draft)| draft.exists()) {
        fs::create_dir_all(folder_of(path)).map_err(|cause| Failure::writing(path, cause))?;
        AtomicFile::create(path)?.commit_from(draft)?;
    }
    for (number, file) in state.files.iter().enumerate() {
        let draft = drafts.path(OUTPUTS, number);
        if draft.exists() {
            streams::create(file.output())?.commit_from(&draft)?;
        }
    }
    Ok(Next::new(Stage::Done, Vec::new(), &[PATCHED]))
}

/// The solver's part of each report is that of the whole surface.
pub(super) fn finished(state: &State) -> Vec<Finished> {
    let (surface, solution, measures) = (&state.surface, &state.surface.solution, state.surface.measures());
    let seconds_of = |names: &[&str]| {
        let stages = state.times.iter().filter(|time| names.is_empty() || names.contains(&&*time.name));
        stages.map(|time| time.seconds + time.serial_seconds).sum::<f64>()
    };
    let (total_seconds, read_seconds) = (seconds_of(&[]), seconds_of(&["cutting", "reading", "looking up"]));
    let (solving, sorting) = (seconds_of(&["surveying", "denoising"]), seconds_of(&["dealing", "welding", "widening"]));
    let mut seconds = solution.seconds.scaled_to(solving);
    (seconds.topology, seconds.total) = (seconds.topology + sorting, solving + sorting);
    let report = Report {
        backend: if solution.gpu.is_some() { Backend::Gpu } else { Backend::Cpu },
        adapter: solution.adapter(),
        mean_edge_length: f64::from(measures.unit) * surface.unit(),
        noise: measures.noise,
        noise_width: measures.noise_width(surface.unit()),
        step_height: measures.step_height(surface.unit()),
        parameters: solution.parameters,
        iterations: solution.iterations,
        tiles: solution.tiles,
        gpu: solution.gpu,
        seconds,
        findings: surface.findings,
        warnings: Vec::new(),
    };
    let stages: std::sync::Arc<[_]> = state.times.clone().into();
    let finished = |(number, file): (usize, &super::state::Entry)| Finished {
        paths: Paths {
            input: file.input.clone().into(),
            output: file.output().into(),
            mask: state.mask().map(Into::into),
            normals: None,
            preview: None,
            copies_textures: state.copies_textures,
        },
        vertices: file.vertices as usize,
        triangles: file.triangles as usize,
        report: Report {
            warnings: [&file.warnings[..], if number == 0 { &solution.warnings } else { &[] }].concat(),
            ..report.clone()
        },
        read_seconds,
        write_seconds: total_seconds - read_seconds - seconds.total,
        total_seconds,
        blocks: Some(InBlocks { count: surface.blocks.len(), stages: stages.clone() }),
    };
    state.files.iter().enumerate().map(finished).collect()
}
