//! Each part is patched, each file is put together, and only when all are complete do they replace the outputs.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::exchange::{Channel, Draft, Scratch};
use super::reading::COPIES;
use super::shading::{SUMS, face_inputs, normal_sums, updated_faces};
use super::solving::{RESULTS, apply_results};
use super::stage::{Closing, Notes, Outcome, Stage, Task};
use super::state::State;
use crate::Warning;
use crate::files::AtomicFile;
use crate::files::closing::{check_len, sync};
use crate::files::parts::{Payload, Precision, Renewal, Target};
use crate::large::error::JobError;
use crate::large::names::folder_of;
use crate::large::{folder, streams};

const PATCHED: Channel = "patched";
/// In the folder of drafts.
const OUTPUTS: Channel = "outputs";

/// Whether a part holds positions, normals or links.
fn may_change(state: &State, part: usize) -> bool {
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
    warnings: Vec<Warning>,
}

pub(super) const PATCH: Stage<Patched> = Stage {
    name: "patching",
    inputs: |state| [face_inputs(state), &[COPIES, RESULTS, SUMS]].concat(),
    subjects: |state| Some(state.parts_where(|part| may_change(state, part))),
    run: patch,
    close: after_patch,
};

fn patch(task: &mut Task) -> Outcome<Patched> {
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
        users: task.users,
        taken: &file.taken,
        precisions: file.precisions.unwrap_or([Precision::EXACT; 3]),
        edge: state.surface.edge,
    };
    let own_name = patched_name(state, task.subject);
    let mut draft = Draft::new(task.scratch.new_path(PATCHED, &own_name)?)?;
    let written = part.write(renewal, target, &mut draft).map_err(|cause| JobError::writing(file.output(), cause))?;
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
        companions.push((name.into(), write().map_err(|cause| JobError::writing(&path, cause))?));
    }
    Ok(Patched { len, has_moved, companions, warnings: written.warnings })
}

fn after_patch(closing: &mut Closing, notes: Notes<Patched>) -> Outcome {
    notes.each(closing.state, |state, part, patched: Patched| {
        let part = &mut state.parts[part];
        (part.patched_len, part.companions, part.warnings) = (patched.len, patched.companions, patched.warnings);
        let file = &mut state.files[part.file];
        let rounding = file.rounding_warning.take_if(|_| patched.has_moved);
        file.warn(rounding);
    })?;
    let (clashes, state) = (clashes(closing.state)?, &mut *closing.state);
    let mut again: Vec<usize> = clashes.iter().map(|&(part, _)| part).collect();
    again.dedup();
    if !again.is_empty() {
        clashes.into_iter().for_each(|(part, name)| state.files[state.parts[part].file].taken.push(name));
        again.iter().for_each(|&part| state.parts[part].round += 1);
        closing.again = again;
        return Ok(());
    }
    for part in &mut state.parts {
        Warning::merge(&mut state.files[part.file].warnings, part.warnings.drain(..));
    }
    Ok(())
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

pub(super) const JOIN: Stage<u64> = Stage {
    name: "writing",
    inputs: |_| vec![COPIES, PATCHED],
    subjects: |state| Some((0..state.files.len()).collect()),
    run: join,
    close: after_join,
};

/// Returns the output's length.
fn join(task: &mut Task) -> Outcome<u64> {
    let file = &task.state.files[task.subject];
    let parts = file.first_part..file.first_part + file.outline.extents.len();
    let changed: Vec<_> = parts
        .map(|part| {
            Some((task.scratch.path(PATCHED, patched_name(task.state, part)), task.state.parts[part].patched_len?))
        })
        .collect();
    let failed = |cause| JobError::writing(file.output(), cause);
    let mut draft = drafts(task.state).new_path(OUTPUTS, task.subject).and_then(Draft::new).map_err(failed)?;
    file.outline.join(&changed, file.output(), draft.file())?;
    Ok(draft.finish().map_err(failed)?)
}

/// Fails unless a draft is whole. It is gone if a worker put it in place and then died.
fn check_draft(draft: &Path, output: &Path, len: u64) -> Result<(), JobError> {
    let found = fs::metadata(draft).or_else(|_| fs::metadata(output));
    found.and_then(|found| check_len(found.len(), len)).map_err(|cause| JobError::writing(output, cause))
}

fn after_join(closing: &mut Closing, notes: Notes<u64>) -> Outcome {
    let mut lens = Vec::new();
    notes.each(closing.state, |_, _, len: u64| lens.push(len))?;
    let (state, drafts) = (&*closing.state, drafts(closing.state));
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
        fs::create_dir_all(folder_of(path)).map_err(|cause| JobError::writing(path, cause))?;
        AtomicFile::create(path)?.commit_from(draft)?;
    }
    for (number, file) in state.files.iter().enumerate() {
        let draft = drafts.path(OUTPUTS, number);
        if draft.exists() {
            streams::create(file.output())?.commit_from(&draft)?;
        }
    }
    Ok(())
}
