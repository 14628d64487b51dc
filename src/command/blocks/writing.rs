//! Each part is patched, each file is put together, and only when all are complete do they replace the outputs.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::Outcome;
use super::exchange::{Channel, Draft, Scratch};
use super::job::{Job, Next, Stage, Task, folder_of};
use super::reading::FACES;
use super::shading::{normal_sums, updated_faces};
use super::solving::{RESULTS, apply_results};
use super::state::{InBlocks, State};
use crate::command::words::bytes;
use crate::command::{Failure, Finished, Paths, streams};
use crate::files::closing::check_len;
use crate::files::parts::{Precision, Renewal, Target, estimate};
use crate::files::{AtomicFile, FileError};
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
        precisions: file.precisions.unwrap_or([Precision::EXACT; 3]),
        edge: state.surface.edge,
    };
    let mut draft = Draft::new(task.scratch.new_path(PATCHED, task.subject)?)?;
    let written = part.write(renewal, target, &mut draft).map_err(|cause| Failure::writing(file.output(), cause))?;
    let len = Some(draft.finish()?).filter(|_| written.has_changed);
    let mut companions = Vec::new();
    for (number, (name, content)) in written.companions.into_iter().enumerate() {
        let path = folder_of(file.output()).join(&name);
        let write = || {
            let mut draft = Draft::new(drafts(state).new_path(OUTPUTS, format!("{}-{number}", task.subject))?)?;
            io::Write::write_all(&mut draft, &content).and_then(|()| draft.finish())
        };
        companions.push((name.into(), write().map_err(|cause| Failure::writing(&path, cause))?));
    }
    Ok(Patched { len, has_moved, companions, warnings: written.warnings })
}

pub(super) fn after_patch(job: &mut Job, _: &Options) -> Outcome<Next> {
    job.each_note(|state, part, patched: Patched| {
        let part = &mut state.parts[part];
        (part.patched_len, part.companions) = (patched.len, patched.companions);
        let file = &mut state.files[part.file];
        let rounding = file.rounding_warning.take_if(|_| patched.has_moved);
        file.warn(rounding.into_iter().chain(patched.warnings));
    })?;
    Ok(Next::new(Stage::Join, (0..job.state.files.len()).collect(), &[RESULTS, FACES]))
}

/// Returns the output's length.
pub(super) fn join(task: &mut Task) -> Outcome<u64> {
    let file = &task.state.files[task.subject];
    let parts = file.first_part..file.first_part + file.outline.extents.len();
    let changed: Vec<_> =
        parts.map(|part| Some((task.scratch.path(PATCHED, part), task.state.parts[part].patched_len?))).collect();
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
    for (number, part) in state.parts.iter().enumerate() {
        for (place, (name, len)) in part.companions.iter().enumerate() {
            let (path, draft) = (
                folder_of(state.files[part.file].output()).join(name),
                drafts.path(OUTPUTS, format!("{number}-{place}")),
            );
            check_draft(&draft, &path, *len)?;
            match companions.get(&path) {
                Some(other) if other.exists() && fs::read(other)? != fs::read(&draft)? => {
                    return Err(FileError::invalid(
                        &path,
                        "two inputs each need a different file of this name: rename one",
                    )
                    .into());
                }
                Some(_) => {}
                None => _ = companions.insert(path, draft),
            }
        }
    }
    for (number, (file, len)) in state.files.iter().zip(lens).enumerate() {
        check_draft(&drafts.path(OUTPUTS, number), file.output(), len)?;
    }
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
        blocks: Some(InBlocks { count: surface.blocks.len(), stages: state.times.clone() }),
    };
    state.files.iter().enumerate().map(finished).collect()
}
