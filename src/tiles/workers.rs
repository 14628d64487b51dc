//! Hands tiles to threads.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::{Frame, OnProgress, Plan, report_progress};
use crate::Error;
use crate::cpu::Machine;
use crate::stages::Budget;
use crate::sync::lock;

/// Counts a step of a tile, given how many came before it and how many there are. Fails if the run was cancelled or
/// another tile has failed.
pub(super) type CountStep<'a> = &'a mut dyn FnMut(usize, usize) -> Result<(), Error>;
/// The progress of one tile is counted in so many parts.
const TICKS: usize = 1 << 10;

/// Calls `job` for each tile, with the budget that it must check first. `arenas`
/// keeps the threads' memory for the next call.
///
/// With enough tiles and memory each thread takes whole tiles, which stay in its cache and need no barrier. Otherwise
/// the threads share each step. The calling thread is one of them, and tells `on_progress`.
pub(super) fn for_each_tile(
    frame: &Frame,
    plan: &Plan,
    arenas: &Mutex<Vec<Vec<u32>>>,
    on_progress: OnProgress,
    job: impl Fn(&mut Machine, usize, Budget, CountStep) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let (tiles, threads) = (plan.tiling.tiles, rayon::current_num_threads());
    // Tiles that have not been cut before may be larger than they were taken for.
    let each = plan.bytes(frame) * if plan.measures.is_some() && frame.surface_faces.is_none() { 2 } else { 3 } / 2;
    let affordable = frame.options.memory.map_or(u64::MAX, |budget| budget / each);
    let workers = threads.min(tiles).min(affordable.try_into().unwrap_or(usize::MAX)).max(1);
    let (next, done, failure) = (AtomicUsize::new(0), AtomicUsize::new(0), OnceLock::<Error>::new());
    let arenas = || lock(arenas);
    // A tile that turns out to need more than a worker's share waits until it can have all.
    let share = frame.options.memory.map_or(u64::MAX, |budget| budget / workers as u64).min(plan.budget.total_bytes);
    let oversized = Mutex::new(Vec::new());
    let work = |count_step: CountStep| {
        let arena = arenas().pop().unwrap_or_default();
        let mut machine = Machine::with_arena(&frame.program.schedule, workers < threads, arena);
        let mut numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&number| number < tiles);
        numbers.try_for_each(|number| {
            // Threads that find no tile left help with the last ones.
            machine.parallel |= threads > 1 && number + threads > tiles;
            match job(&mut machine, number, Budget { total_bytes: share, ..plan.budget }, count_step) {
                Err(Error::TooLarge { needed, .. }) if share < needed && needed <= plan.budget.total_bytes => {
                    lock(&oversized).push(number);
                    Ok(())
                }
                done => done,
            }
        })?;
        arenas().push(machine.into_arena());
        Ok(())
    };
    arenas().truncate(workers);
    frame.topology.prepare(plan.tiling);
    let note = |result: Result<(), Error>| result.unwrap_or_else(|error| _ = failure.set(error));
    let count_step = |before: usize, steps: usize| {
        let ticks = (before + 1) * TICKS / steps - before * TICKS / steps;
        failure.get().map_or_else(|| Ok(done.fetch_add(ticks, Relaxed) + ticks), |error| Err(error.clone()))
    };
    let mut report_step =
        |before, steps| report_progress(on_progress, count_step(before, steps)? as f64 / (TICKS * tiles) as f64);
    rayon::in_place_scope(|scope| {
        for _ in 1..workers {
            scope.spawn(|_| note(work(&mut |before, steps| count_step(before, steps).map(drop))));
        }
        note(work(&mut report_step));
    });
    let oversized = std::mem::take(&mut *lock(&oversized));
    if !oversized.is_empty() && failure.get().is_none() {
        arenas().clear();
        let mut machine = Machine::new(&frame.program.schedule, true);
        note(oversized.into_iter().try_for_each(|number| job(&mut machine, number, plan.budget, &mut report_step)));
    }
    failure.into_inner().map_or(Ok(()), Err)
}
