//! Whether a file needs blocks.

use super::allotment::{DRIVER, PROCESS, WORTH_A_DRIVER, sizes_of, solver_bytes};
use super::machine::available_memory;
use super::names::is_standard;
use super::request::{Paths, Resources};
use crate::choice::gpu_is_faster;
use crate::files::Format;
use crate::files::parts::{Estimate, estimate, examine};
use crate::stages::{Budget, Program};
use crate::{Backend, Options, Warning};

/// In memory, the solver must have room for so many faces: two tiles with their halos. The number of threads has no
/// say, as the route would then change the result.
const LEAST_SOLVED: u64 = 200_000;

/// A low bound has no room for a driver that was not asked for.
pub(super) fn backend_within(bound: u64, backend: Backend) -> Backend {
    if backend == Backend::Auto && bound < WORTH_A_DRIVER { Backend::Cpu } else { backend }
}

/// Whether a file fits the bound or else the machine, and what to say if it does not fit the machine. With no bound, it
/// keeps the solver to what is left.
pub(super) fn goes_in_memory(
    paths: &Paths,
    options: &mut Options,
    backend: Backend,
    resources: &Resources,
) -> (bool, Option<Warning>) {
    if let Some(bound) = resources.total_memory {
        let need = Need::of_file(paths, options, backend_within(bound, backend), bound);
        return (need.is_some_and(|need| need.least <= bound), None);
    }
    let found = if is_standard(&paths.input) { None } else { estimate(&paths.input) };
    // Asking the system takes a noticeable share of a small mesh's time.
    let Some(found) = found.filter(|found| found.faces > LEAST_SOLVED) else { return (true, None) };
    let (need, available) = (Need::of(&found, paths, options, backend), available_memory());
    if need.least <= available {
        need.confine(options, available);
        return (true, None);
    }
    let in_blocks =
        found.is_divisible && !found.converts_to(Format::from_path(&paths.output)) && refusal(paths, options).is_none();
    (!in_blocks, Some(Warning::ShortOfMemory { needed: need.least, available, in_blocks }))
}

/// The option whose wish blocks cannot meet.
pub(super) fn refusal(paths: &Paths, options: &Options) -> Option<&'static str> {
    paths.extras.last().map(|extra| extra.option).or(options.guarantee()).or(options.mask.as_ref().map(|_| "mask"))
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
        let input = Some(&*paths.input).filter(|input| !is_standard(input))?;
        Some(Self::of(&examine(input, input, Format::from_path(&paths.output), most)?, paths, options, backend))
    }

    pub fn of(found: &Estimate, paths: &Paths, options: &Options, backend: Backend) -> Self {
        let (Estimate { bytes, vertices, faces, .. }, program) = (*found, Program::new(options, 1.0, false));
        let may_win = backend == Backend::Auto && gpu_is_faster(program.traffic(faces as usize), 1, None);
        let driver = if backend == Backend::Gpu || may_win { DRIVER } else { 0 };
        // The tiles that a GPU keeps from the survey overlap by a third.
        let kept = program.bytes_of(&program.uploaded(), sizes_of(faces + faces / 3)).min(Budget::KEPT_ON_HOST);
        let kept = if driver > 0 && program.needs_measures { kept } else { 0 };
        let extras = |needs_normals: bool| {
            let wanted = paths.extras.iter().filter(|extra| extra.needs_normals == needs_normals);
            wanted.map(|extra| (extra.bytes)(faces)).sum::<u64>()
        };
        let held = PROCESS + driver + bytes + 50 * faces + 130 * vertices + kept + extras(true);
        let rewriting = found.whole_bytes(Format::from_path(&paths.output));
        let writing = PROCESS + driver + rewriting + extras(true) + extras(false);
        // The tree of boxes and three sets of points, a trial of the output, and the adjacency of the whole.
        let untangling = if options.avoid_crossings { 90 * faces + 100 * vertices + 2 * rewriting } else { 0 };
        let guaranteeing = held + untangling + if options.keep_volume { 110 * faces } else { 0 };
        let solver = |faces| solver_bytes(&program, faces).min(options.memory.unwrap_or(u64::MAX)) / 4 * 5;
        Self {
            held,
            solving: solver(2 * faces),
            least: writing.max(guaranteeing).max(held + solver(faces.min(LEAST_SOLVED))),
        }
    }

    /// Cutting out a tile takes a quarter as much again as solving it.
    pub fn confine(&self, options: &mut Options, available: u64) {
        if self.held + self.solving > available {
            options.memory =
                Some((available.saturating_sub(self.held) / 5 * 4).min(options.memory.unwrap_or(u64::MAX)));
        }
    }
}
