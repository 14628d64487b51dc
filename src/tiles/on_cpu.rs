//! Surveys and solves tiles with the twins.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use super::shelf::Shelf;
use super::{Assembly, Frame, OnProgress, Plan, Share, Solved, Stopwatch, Survey, workers};
use crate::Error;
use crate::schedule::{Phase, Sizes};
use crate::sync::lock;
use crate::topology::Tiling;

#[derive(Default)]
pub(crate) struct OnCpu {
    arenas: Mutex<Vec<Vec<u32>>>,
    kept: Kept,
}

/// What a solve need not work out again.
#[derive(Default)]
struct Kept {
    tiling: Option<Tiling>,
    /// The tiles' inputs, if all fit the budget.
    shelf: Shelf,
    shares: Mutex<HashMap<usize, (Sizes, Share)>>,
}

impl OnCpu {
    pub fn survey(&mut self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Survey, Error> {
        let (program, by_tile) = (&*frame.program, Mutex::new(BTreeMap::new()));
        let steps = program.survey_steps().0;
        let keep_tiles =
            program.bytes_of(&program.uploaded(), plan.capacity) * plan.tiling.tiles as u64 <= plan.budget.kept_bytes;
        self.kept = Kept { tiling: Some(plan.tiling), ..Kept::default() };
        let shelved = program.uploaded();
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
                if keep_tiles {
                    self.kept.shelf.put(number, &shelved.iter().map(|&id| machine.read(id)).collect::<Vec<_>>());
                    lock(&self.kept.shares).insert(number, (tile.patch.sizes, tile.share(program)));
                }
                stopwatch.lap(Some(Phase::Survey));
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
        let (program, assembly) = (&*frame.program, Mutex::new(Assembly::new(frame, plan)));
        let (steps, shelved) = (program.solve_steps(plan.measures.is_some()), program.uploaded());
        workers::for_each_tile(
            frame,
            plan,
            &self.arenas,
            steps.len(),
            on_progress,
            |machine, number, budget, count_step| {
                let mut stopwatch = Stopwatch::start();
                lock(&kept.shares).get(&number).map_or(Ok(()), |&(sizes, _)| budget.check(program, sizes))?;
                let whole = lock(&kept.shares).remove(&number);
                let share = if let Some((sizes, share)) = whole {
                    machine.resize(sizes);
                    kept.shelf.take(number, |place, words| machine.write(shelved[place], words));
                    share
                } else {
                    let tile = frame.tile(plan.tiling, number);
                    budget.check(program, tile.patch.sizes)?;
                    tile.load(program, machine);
                    tile.share(program)
                };
                machine.write(program.measures.id, bytemuck::cast_slice(plan.measures.as_slice()));
                stopwatch.lap(None);
                for &step in &steps {
                    machine.run(step);
                    stopwatch.lap(Some(program.schedule.steps()[step].phase));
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
