//! Whether a file needs blocks.

use super::Resources;
use super::allotment::{DRIVER, MIB, PROCESS, WORTH_A_DRIVER, sizes_of, solver_bytes};
use super::machine::{available_memory, release_memory};
use crate::choice::gpu_is_faster;
use crate::command::words::bytes;
use crate::command::{DenoiseJob, Paths, streams};
use crate::files::Format;
use crate::files::parts::{Estimate, estimate, examine};
use crate::stages::{Budget, Program};
use crate::{Backend, Options};

/// In memory, the solver must have room for so many faces: two tiles with their halos. The number of threads has no
/// say, as the route would then change the result.
const LEAST_SOLVED: u64 = 200_000;

/// How a surface is denoised.
#[derive(Debug)]
pub enum Route {
    /// As a whole. The warning says why that may fail.
    InMemory(Option<String>),
    /// The note says why, if the caller did not ask for it.
    InBlocks(Option<String>),
}

/// The back end as far as it is known before the run: an adapter that is named is always used.
pub fn certain_backend(backend: Backend, adapter: Option<&str>) -> Backend {
    if backend == Backend::Auto && adapter.is_some() { Backend::Gpu } else { backend }
}

/// A low bound has no room for a driver that was not asked for.
pub(super) fn backend_within(bound: u64, backend: Backend) -> Backend {
    if backend == Backend::Auto && bound < WORTH_A_DRIVER { Backend::Cpu } else { backend }
}

/// Chooses blocks for a surface that is in several files, or would not fit the bound or else the machine. For a run in
/// memory with no bound, it keeps the solver to what is left.
pub fn route(files: &[Paths], options: &mut Options, backend: Backend, resources: &Resources) -> Route {
    let [paths] = files else { return Route::InBlocks(None) };
    if let Some(bound) = resources.total_memory {
        let fits = Need::of_file(paths, options, backend_within(bound, backend), bound)
            .is_some_and(|need| need.least <= bound);
        return if fits { Route::InMemory(None) } else { Route::InBlocks(None) };
    }
    let found = if streams::is_standard(&paths.input) { None } else { estimate(&paths.input) };
    // Asking the system takes a noticeable share of a small mesh's time.
    let Some(found) = found.filter(|found| found.faces > LEAST_SOLVED) else { return Route::InMemory(None) };
    let (need, available) = (Need::of(&found, paths, options, backend), available_memory());
    if need.least <= available {
        need.confine(options, available);
        return Route::InMemory(None);
    }
    let shortage = format!("the mesh needs about {} of memory and there is {}", bytes(need.least), bytes(available));
    if found.is_divisible && !found.converts_to(Format::from_path(&paths.output)) && refusal(paths, options).is_none() {
        return Route::InBlocks(Some(format!("{shortage}, so it is solved in blocks, through the disk")));
    }
    Route::InMemory(Some(format!(
        "{shortage}; only a PLY, an OBJ or an STL that keeps its format, with no preview or saved normals, can be solved \
         in blocks"
    )))
}

/// Holds a job to the bound, now that its mesh has been counted. `None` if it needs blocks after all.
pub(crate) fn within_bound(mut job: DenoiseJob, backend: Backend, resources: &Resources) -> Option<DenoiseJob> {
    let Some(bound) = resources.total_memory else { return Some(job) };
    let backend = backend_within(bound, backend);
    job.stays_on_cpu = backend == Backend::Cpu;
    let need = Need::of(&Estimate::of(&job.mesh), &job.paths, &job.options, backend);
    need.confine(&mut job.options, bound);
    let job = Some(job).filter(|_| need.least <= bound);
    release_memory();
    job
}

/// What cannot be had from blocks.
pub(super) fn refusal(paths: &Paths, options: &Options) -> Option<&'static str> {
    let wanted = [
        (paths.preview.is_some(), "--preview"),
        (paths.normals.is_some(), "--save-normals"),
        (options.mask.is_some(), "a mask in an array"),
    ];
    wanted.into_iter().find(|&(is_wanted, _)| is_wanted).map(|(_, name)| name)
}

/// The memory of a run on a whole mesh, rather too high than too low.
pub(super) struct Need {
    /// While the solver runs, without its buffers.
    held: u64,
    /// The most that the solver can use.
    solving: u64,
    pub least: u64,
}

impl Need {
    /// `None` for a stream. A packed file is counted no further than `most`.
    pub fn of_file(paths: &Paths, options: &Options, backend: Backend, most: u64) -> Option<Self> {
        let input = Some(&*paths.input).filter(|input| !streams::is_standard(input))?;
        Some(Self::of(&examine(input, input, Format::from_path(&paths.output), most)?, paths, options, backend))
    }

    fn of(found: &Estimate, paths: &Paths, options: &Options, backend: Backend) -> Self {
        let (Estimate { bytes, vertices, faces, .. }, program) = (*found, Program::new(options, 1.0, false));
        let may_win = backend == Backend::Auto && gpu_is_faster(program.traffic(faces as usize), 1, None);
        let driver = if backend == Backend::Gpu || may_win { DRIVER } else { 0 };
        // The tiles that are kept from the survey overlap by a third.
        let kept = program.bytes_of(&program.uploaded(), sizes_of(faces + faces / 3)).min(Budget::CPU.kept_bytes);
        let normals = if paths.normals.is_some() { 10 * MIB + 40 * faces } else { 0 };
        let held = PROCESS + driver + bytes + 50 * faces + 130 * vertices + kept + normals;
        let picture = if paths.preview.is_some() { 23 * MIB + 100 * faces } else { 0 };
        let writing = PROCESS + driver + found.whole_bytes(Format::from_path(&paths.output)) + normals + picture;
        let solver = |faces| solver_bytes(&program, faces).min(options.memory.unwrap_or(u64::MAX)) / 4 * 5;
        Self { held, solving: solver(2 * faces), least: writing.max(held + solver(faces.min(LEAST_SOLVED))) }
    }

    /// Cutting out a tile takes a quarter as much again as solving it.
    fn confine(&self, options: &mut Options, available: u64) {
        if self.held + self.solving > available {
            options.memory =
                Some((available.saturating_sub(self.held) / 5 * 4).min(options.memory.unwrap_or(u64::MAX)));
        }
    }
}
