//! How a job shares out its memory.

use serde::{Deserialize, Serialize};

use super::error::JobError;
use super::machine::available_memory;
use super::request::Resources;
use crate::Backend;
use crate::schedule::Sizes;
use crate::stages::Program;
use crate::wording::Spelling;

pub(super) const MIB: u64 = 1 << 20;
/// The program itself, and a graphics driver.
pub(super) const PROCESS: u64 = 16 * MIB;
pub(super) const DRIVER: u64 = 250 * MIB;
/// The records of each file of a job, beyond the few that the program's share covers.
const BYTES_PER_FILE: u64 = 3 << 10;
const COVERED_FILES: u64 = 2000;
/// Under a lower bound, a GPU's driver would take too large a share.
pub(super) const WORTH_A_DRIVER: u64 = 1500 * MIB;
/// What one task may take.
const LEAST_LANE: u64 = 24 * MIB;
const LARGEST_LANE: u64 = 400 * MIB;
/// What a task leaves to the solver, if it can.
const SOLVER: u64 = 75 * MIB;
/// For each face that a block is meant to have. It may get some more.
const BYTES_PER_FACE: u64 = 170;
/// What a block holds while the solver runs, for each of its faces and those of its halo.
const SOLVING_PER_FACE: u64 = 110;
/// A part takes up to so many times its length.
const PART_GROWTH: u64 = 32;

/// Of a regular mesh.
pub(super) fn sizes_of(faces: u64) -> Sizes {
    let faces = faces.min(1 << 30) as usize;
    Sizes::new(faces, faces / 2, 3 * faces)
}

/// The working buffers for so many faces in one piece, with room for a less regular mesh.
pub(super) fn solver_bytes(program: &Program, faces: u64) -> u64 {
    program.bytes(sizes_of(faces + faces / 8))
}

/// It follows from the bound alone, so that the number of threads or workers cannot change the result.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Allotment {
    /// For all but the tasks.
    reserved: u64,
    /// For all tasks together.
    pub usable: u64,
    /// Whether it must not be passed.
    pub is_strict: bool,
    pub may_choose_gpu: bool,
    pub lane: u64,
    pub block_faces: usize,
    pub spelling: Spelling,
}

impl Allotment {
    pub fn new(resources: &Resources, backend: Backend, files: usize) -> Result<Self, JobError> {
        let Resources { total_memory, task_memory, spelling, .. } = *resources;
        let total = total_memory.or(task_memory).unwrap_or_else(|| available_memory() / 2);
        let may_choose_gpu = backend != Backend::Cpu && total >= WORTH_A_DRIVER;
        let records = BYTES_PER_FILE * (files as u64).saturating_sub(COVERED_FILES);
        let reserved = PROCESS + records + if backend == Backend::Gpu || may_choose_gpu { DRIVER } else { 0 };
        if total_memory.is_some() && total < reserved + LEAST_LANE {
            let on_gpu = if backend == Backend::Gpu { " on a GPU" } else { "" };
            let for_files = if records > 0 { format!(" for {files} files") } else { String::new() };
            let least = (reserved + LEAST_LANE).div_ceil(MIB);
            let bound = spelling.of("total_memory");
            return Err(JobError::Usage(format!("{bound} must be at least {least}M{on_gpu}{for_files}")));
        }
        let shared = Self::sharing(reserved, total.saturating_sub(reserved).max(LEAST_LANE));
        Ok(Self { is_strict: total_memory.or(task_memory).is_some(), may_choose_gpu, spelling, ..shared })
    }

    fn sharing(reserved: u64, usable: u64) -> Self {
        // Two tasks at a time, if they have room, keep the cores busy while one reads.
        let lane = if usable >= 4 * SOLVER { usable / 2 } else { usable }.min(LARGEST_LANE);
        let most = (lane - SOLVER.min(lane * 3 / 5)) / BYTES_PER_FACE;
        // These sizes halve into tiles of the usual size.
        let sizes = (0..8).flat_map(|halvings| [56_000 << halvings, 72_000 << halvings]);
        let block_faces = sizes.filter(|&faces| faces <= most.min(1_200_000)).max().unwrap_or(most) as usize;
        Self {
            reserved,
            usable,
            is_strict: true,
            may_choose_gpu: false,
            lane,
            block_faces,
            spelling: Spelling::default(),
        }
    }

    /// For the solver's working buffers in a block of so many faces with its halo. Cutting out a tile takes a quarter as
    /// much again.
    pub fn solver_bytes(self, faces: usize) -> u64 {
        let held = (BYTES_PER_FACE * self.block_faces as u64).max(SOLVING_PER_FACE * faces as u64);
        self.lane.saturating_sub(held).max(self.lane / 4) * 4 / 5
    }

    /// What welding a block takes that was dealt so many faces, which need not share their vertices.
    pub fn welding_bytes(self, faces: usize) -> u64 {
        if faces <= 2 * self.block_faces { self.lane } else { self.lane.max(3 * BYTES_PER_FACE / 2 * faces as u64) }
    }

    pub fn part_bytes(self) -> usize {
        (self.lane / PART_GROWTH) as usize
    }

    /// For a task that cannot be cut smaller.
    pub fn most_for_a_task(self) -> u64 {
        if self.is_strict { self.usable } else { 2 * self.usable }
    }

    /// What to tell one whose task takes so many bytes.
    pub fn advice(self, bytes: u64) -> String {
        self.spelling.allowing(self.bound_for(bytes))
    }

    /// The bound that leaves so many bytes to tasks.
    pub fn bound_for(self, bytes: u64) -> u64 {
        let total = self.reserved + bytes;
        total + if total >= WORTH_A_DRIVER && self.reserved < DRIVER { DRIVER } else { 0 }
    }

    /// The least memory for tasks, by steps of a quarter, under which the allotment is `good`.
    pub fn least_that(self, good: impl Fn(Self) -> bool) -> Option<u64> {
        let more = std::iter::successors(Some(self.usable), |usable| Some(usable + usable / 4));
        more.take_while(|&usable| usable < 4 * LARGEST_LANE).find(|&usable| good(Self::sharing(self.reserved, usable)))
    }

    /// How many times over a surface's faces are solved, for the halos of its tiles. `None` if no tile fits.
    pub fn overlap(self, program: &Program, faces: u64, halo: usize) -> Option<f64> {
        let (block, faces) = (faces.min(self.block_faces as u64) as f64, faces as f64);
        // A square of n² faces is n / √2 cells wide, and each ring adds a cell at both ends.
        let with_halo = |own: f64| (own.sqrt() + 2.0 * std::f64::consts::SQRT_2 * halo as f64).powi(2);
        let budget = self.solver_bytes(with_halo(block).min(faces) as usize);
        let fits = |own: f64| solver_bytes(program, if own < faces { with_halo(own) } else { own } as u64) <= budget;
        let halves = std::iter::successors(Some(block), |own| Some(own / 2.0).filter(|&own| own >= 50.0));
        halves.into_iter().find(|&own| fits(own)).map(|own| with_halo(own).min(faces) / own)
    }
}
