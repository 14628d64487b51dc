//! Adds up what the survey finds in tiles.

use super::Tile;
use crate::cpu::Machine;
use crate::schedule::{BufferId, Phase, Sizes};
use crate::stages::{Measures, Program};
use crate::{Findings, Seconds};

/// What some tiles show together.
#[derive(Default)]
pub(crate) struct Survey {
    /// The totals of [`Program::sums`], one buffer after another. Those of the census come first.
    pub totals: Vec<f64>,
    pub findings: Findings,
    /// Sizes that hold any of the tiles.
    pub capacity: Sizes,
    /// Time by stage, summed over threads.
    pub work: Seconds,
}

impl Survey {
    /// Of a tile whose sums are yet to come.
    pub fn of(tile: &Tile) -> Self {
        Self { findings: tile.patch.findings, capacity: tile.patch.sizes, ..Self::default() }
    }

    /// Of a tile that was measured up to the `last` phase.
    pub fn totals<'a>(program: &Program, last: Phase, read: impl Fn(BufferId) -> &'a [u32]) -> Vec<f64> {
        let of_buffer = |id: BufferId| {
            let mut totals = vec![0.0; program.schedule.shape(id).words];
            for row in read(id).chunks(totals.len()) {
                totals.iter_mut().zip(row).for_each(|(total, &bits)| *total += f64::from(f32::from_bits(bits)));
            }
            totals
        };
        program.sums(last).into_iter().flat_map(of_buffer).collect()
    }

    /// Add them in a fixed order, so that rounding is the same in every run.
    pub fn add(&mut self, other: &Self) {
        self.totals.resize(other.totals.len().max(self.totals.len()), 0.0);
        self.totals.iter_mut().zip(&other.totals).for_each(|(total, more)| *total += more);
        self.findings.add_patch(other.findings);
        self.capacity = self.capacity.max(other.capacity);
        self.work.add(other.work);
    }

    pub fn sum<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        parts.for_each(|part| sum.add(part));
        sum
    }

    /// Runs the survey's last step on the totals.
    pub fn measures(&self, program: &Program) -> Measures {
        let mut machine = Machine::new(&program.schedule, false);
        let mut totals = self.totals.iter().map(|&total| (total as f32).to_bits());
        for id in program.sums(Phase::Survey) {
            machine.write(id, &totals.by_ref().take(program.schedule.shape(id).words).collect::<Vec<_>>());
        }
        program.schedule.steps_in(|phase| phase == Phase::Measure).into_iter().for_each(|step| machine.run(step));
        // Each tile is centred before it is handed over.
        Measures { centre: [0.0; 3], ..machine.read_record(program.measures) }
    }
}
