//! Surveys and solves tiles with the twins.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use super::shelf::{Shelf, Slabs};
use super::{Assembly, Frame, OnProgress, Plan, Share, Solved, Stopwatch, Survey, workers};
use crate::schedule::{BufferId, Sizes, Stage};
use crate::topology::Tiling;
use crate::{Error, lock};

#[derive(Default)]
pub(crate) struct OnCpu {
    arenas: Mutex<Vec<Vec<u32>>>,
    kept: Kept,
}

/// What a solve need not work out again.
#[derive(Default)]
struct Kept {
    tiling: Option<Tiling>,
    /// What the survey found in each tile and, if all fit the budget, their inputs too.
    slabs: Slabs,
    /// Of the tiles whose inputs are there.
    shares: Mutex<HashMap<usize, (Sizes, Share)>>,
}

/// The buffers of a tile that go on the shelf.
fn shelved(frame: &Frame, with_inputs: bool) -> Vec<BufferId> {
    if with_inputs { frame.program.surveyed() } else { frame.program.local.map(|buffer| buffer.id).into() }
}

impl OnCpu {
    pub fn survey(&mut self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Survey, Error> {
        let (program, by_tile) = (&*frame.program, Mutex::new(BTreeMap::new()));
        let steps = program.survey_steps().0;
        let keep_tiles =
            program.bytes_of(&program.surveyed(), plan.capacity) * plan.tiling.tiles as u64 <= plan.budget.kept_bytes;
        self.kept = Kept { tiling: Some(plan.tiling), ..Kept::default() };
        let (shelf, shelved) = (frame.shelf.unwrap_or(&self.kept.slabs), shelved(frame, keep_tiles));
        workers::for_each_tile(
            frame,
            plan,
            &self.arenas,
            steps.len(),
            on_progress,
            |machine, number, budget, count_step| {
                let mut stopwatch = Stopwatch::start();
                let tile = frame.tile(plan.tiling, number);
                stopwatch.lap(None);
                budget.check(program, tile.patch.sizes)?;
                tile.load(program, machine);
                for &step in &steps {
                    machine.run(step);
                    count_step()?;
                }
                let mut survey = Survey::of(&tile);
                survey.take_sums(program, |id| machine.read(id));
                shelf.put((plan.tiling, number), &shelved.iter().map(|&id| machine.read(id)).collect::<Vec<_>>());
                if keep_tiles {
                    lock(&self.kept.shares).insert(number, (tile.patch.sizes, tile.share(program)));
                }
                stopwatch.lap(Some(Stage::Survey));
                lock(&by_tile).insert(number, Survey { work: stopwatch.seconds, ..survey });
                Ok(())
            },
        )?;
        let mut survey = Survey::default();
        lock(&by_tile).values().for_each(|tile| survey.add(tile));
        Ok(survey)
    }

    pub fn solve(&mut self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Assembly, Error> {
        let kept = Some(std::mem::take(&mut self.kept)).filter(|kept| kept.tiling == Some(plan.tiling));
        let kept = kept.unwrap_or_default();
        let shelf: &dyn Shelf = frame.shelf.unwrap_or(&kept.slabs);
        let (program, assembly) = (&*frame.program, Mutex::new(Assembly::new(frame, plan)));
        let steps = [false, true].map(|is_surveyed| program.solve_steps(plan.measures, is_surveyed));
        let counted = steps[0].len();
        workers::for_each_tile(
            frame,
            plan,
            &self.arenas,
            counted,
            on_progress,
            |machine, number, budget, count_step| {
                let mut stopwatch = Stopwatch::start();
                lock(&kept.shares).get(&number).map_or(Ok(()), |&(sizes, _)| budget.check(program, sizes))?;
                let whole = lock(&kept.shares).remove(&number);
                let shelved = shelved(frame, whole.is_some());
                let share = if let Some((sizes, share)) = whole {
                    machine.resize(sizes);
                    share
                } else {
                    let tile = frame.tile(plan.tiling, number);
                    budget.check(program, tile.patch.sizes)?;
                    tile.load(program, machine);
                    tile.share(program)
                };
                let is_surveyed =
                    shelf.take((plan.tiling, number), &mut |place, words| machine.write(shelved[place], words));
                machine.write(program.measures.id, bytemuck::cast_slice(plan.measures.as_slice()));
                stopwatch.lap(None);
                let steps = &steps[usize::from(is_surveyed)];
                (steps.len()..counted).try_for_each(|_| count_step())?;
                for &step in steps {
                    machine.run(step);
                    stopwatch.lap(Some(program.schedule.steps()[step].stage));
                    count_step()?;
                }
                let mut assembly = lock(&assembly);
                assembly.add(&share, Solved::new(program, |id| machine.read(id)));
                assembly.work.add(stopwatch.seconds);
                Ok(())
            },
        )?;
        Ok(assembly.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}
