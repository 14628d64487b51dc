//! Surveys and solves tiles with the twins.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::workers::{self, CountStep};
use super::{Assembly, Frame, OnProgress, Plan, Share, Solved, Stopwatch, Survey};
use crate::cpu::Machine;
use crate::schedule::Phase;
use crate::stages::Budget;
use crate::sync::lock;
use crate::{Error, Seconds};

#[derive(Default)]
pub(crate) struct OnCpu {
    arenas: Mutex<Vec<Vec<u32>>>,
}

impl OnCpu {
    pub fn survey(&self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Survey, Error> {
        let (program, by_tile) = (&*frame.program, Mutex::new(BTreeMap::new()));
        let steps = program.measuring_steps(Phase::Survey);
        let job = |machine: &mut Machine, number: usize, budget: Budget, count_step: CountStep| {
            let (share, work) = run(frame, plan, (number, budget), &steps, machine, count_step)?;
            let totals = Survey::totals(program, Phase::Survey, |id| machine.read(id));
            lock(&by_tile).insert(number, Survey { totals, work, ..share.survey });
            Ok(())
        };
        workers::for_each_tile(frame, plan, &self.arenas, on_progress, job)?;
        Ok(Survey::sum(lock(&by_tile).values()))
    }

    pub fn solve(&self, frame: &Frame, plan: &Plan, on_progress: OnProgress) -> Result<Assembly, Error> {
        let (program, assembly) = (&*frame.program, Mutex::new(Assembly::new(frame, plan)));
        let job = |machine: &mut Machine, number: usize, budget: Budget, count_step: CountStep| {
            let last = plan.measured_up_to(frame, number);
            let (share, work) = run(frame, plan, (number, budget), &program.solve_steps(last), machine, count_step)?;
            let solved = Solved::new(program, last, |id| machine.read(id));
            let shifts = share.displacements(frame, &solved);
            let mut assembly = lock(&assembly);
            assembly.add(number, share, &shifts, solved);
            assembly.work.add(work);
            Ok(())
        };
        workers::for_each_tile(frame, plan, &self.arenas, on_progress, job)?;
        Ok(assembly.into_inner().unwrap_or_else(PoisonError::into_inner).complete())
    }
}

/// Cuts out a tile and runs steps on it, if it fits the budget.
fn run(
    frame: &Frame,
    plan: &Plan,
    (number, budget): (usize, Budget),
    steps: &[usize],
    machine: &mut Machine,
    count_step: CountStep,
) -> Result<(Share, Seconds), Error> {
    let (program, mut stopwatch) = (&*frame.program, Stopwatch::start());
    let tile = frame.tile(plan.tiling, number);
    budget.check(program, tile.patch.sizes)?;
    tile.load(program, machine);
    let share = tile.into_share(frame);
    machine.write(program.measures.id, bytemuck::cast_slice(&[plan.given_measures()]));
    stopwatch.lap(None);
    for (done, &step) in steps.iter().enumerate() {
        machine.run(step);
        stopwatch.lap(Some(program.schedule.steps()[step].phase));
        count_step(done, steps.len())?;
    }
    Ok((share, stopwatch.seconds))
}
