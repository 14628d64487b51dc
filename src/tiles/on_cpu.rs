//! Surveys and solves tiles with the twins.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use super::{Assembly, Frame, OnProgress, Plan, Solved, Stopwatch, Survey, Tile, workers};
use crate::schedule::Stage;
use crate::topology::Tiling;
use crate::{Error, lock};

#[derive(Default)]
pub(crate) struct OnCpu {
    arenas: Mutex<Vec<Vec<u32>>>,
    kept: Mutex<HashMap<(Tiling, usize), Kept>>,
}

/// What a solve need not work out again.
struct Kept {
    /// The contents of [`Program::local`](crate::stages::Program::local).
    local: [Vec<u32>; 2],
    /// If all tiles fit the budget.
    tile: Option<Tile>,
}

impl OnCpu {
    pub fn survey(&mut self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Survey, Error> {
        let (program, by_tile) = (&*frame.program, Mutex::new(BTreeMap::new()));
        let steps = program.survey_steps().0;
        let fit =
            |ids: &[usize]| program.bytes_of(ids, plan.capacity) * plan.tiling.tiles as u64 <= plan.budget.kept_bytes;
        let keep_tiles = fit(&program.surveyed());
        lock(&self.kept).clear();
        workers::for_each_tile(frame, plan, &self.arenas, steps.len(), on_progress, |machine, number, count_step| {
            let mut stopwatch = Stopwatch::start();
            let tile = frame.tile(plan.tiling, number);
            stopwatch.lap(None);
            plan.budget.check(program, tile.patch.sizes)?;
            tile.load(program, machine);
            for &step in &steps {
                machine.run(step);
                count_step()?;
            }
            let mut survey = Survey::of(&tile);
            survey.take_sums(program, |id| machine.read(id));
            if plan.budget.kept_bytes > 0 {
                let local = program.local.map(|buffer| machine.read(buffer.id).to_vec());
                lock(&self.kept).insert((plan.tiling, number), Kept { local, tile: keep_tiles.then_some(tile) });
            }
            stopwatch.lap(Some(Stage::Survey));
            lock(&by_tile).insert(number, Survey { work: stopwatch.seconds, ..survey });
            Ok(())
        })?;
        let mut survey = Survey::default();
        lock(&by_tile).values().for_each(|tile| survey.add(tile));
        Ok(survey)
    }

    pub fn solve(&mut self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Assembly, Error> {
        lock(&self.kept).retain(|&(tiling, _), _| tiling == plan.tiling);
        let (program, assembly) = (&*frame.program, Mutex::new(Assembly::new(frame, plan)));
        // All tiles have been kept, or none.
        let steps = program.solve_steps(plan.measures, !lock(&self.kept).is_empty());
        workers::for_each_tile(frame, plan, &self.arenas, steps.len(), on_progress, |machine, number, count_step| {
            let mut stopwatch = Stopwatch::start();
            let kept = lock(&self.kept).remove(&(plan.tiling, number));
            let (local, tile) = kept.map(|kept| (kept.local, kept.tile)).unwrap_or_default();
            let tile = tile.unwrap_or_else(|| frame.tile(plan.tiling, number));
            stopwatch.lap(None);
            plan.budget.check(program, tile.patch.sizes)?;
            tile.load(program, machine);
            program.local.iter().zip(local).for_each(|(buffer, words)| machine.write(buffer.id, &words));
            machine.write(program.measures.id, bytemuck::cast_slice(plan.measures.as_slice()));
            for &step in &steps {
                machine.run(step);
                stopwatch.lap(Some(program.schedule.steps()[step].stage));
                count_step()?;
            }
            let share = tile.share(program);
            let mut assembly = lock(&assembly);
            assembly.add(&share, Solved::new(program, |id| machine.read(id)));
            assembly.work.add(stopwatch.seconds);
            Ok(())
        })?;
        Ok(assembly.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}
