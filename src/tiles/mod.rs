//! One frame from positions to positions, in one piece or in tiles, on either back end.

mod assembly;
mod frame;
mod lines;
mod moves;
mod on_cpu;
mod on_gpu;
mod plan;
mod stopwatch;
mod survey;
mod tally;
mod tile;
mod workers;

use std::ops::ControlFlow;

pub(crate) use assembly::Assembly;
pub(crate) use frame::Frame;
use on_cpu::OnCpu;
use on_gpu::OnGpu;
pub(crate) use plan::Plan;
use stopwatch::Stopwatch;
pub(crate) use survey::Survey;
pub(crate) use tally::Tally;
pub(crate) use tile::{Share, Solved, Tile};

use crate::gpu::device::Device;
use crate::{Error, GpuCounts, Progress};

/// The caller's progress callback.
pub(crate) type OnProgress<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

/// A back end at work on one frame. Each method fails with [`Error::TooLarge`] if a tile passes the plan's budget.
pub(crate) enum Engine<'a> {
    Cpu(OnCpu),
    Gpu(Box<OnGpu<'a>>),
}

impl<'a> Engine<'a> {
    pub fn cpu() -> Self {
        Self::Cpu(OnCpu::default())
    }

    pub fn gpu(device: &'a Device) -> Self {
        Self::Gpu(Box::new(OnGpu::new(device)))
    }

    /// What it has asked of its device, if it has one.
    pub fn counts(&self) -> Option<GpuCounts> {
        if let Self::Gpu(gpu) = self { Some(gpu.counts()) } else { None }
    }

    /// Surveys each tile. What a GPU keeps of them serves a solve with the same tiling.
    async fn survey(&mut self, frame: &Frame<'_>, plan: &Plan, on_progress: OnProgress<'_>) -> Result<Survey, Error> {
        match self {
            Self::Cpu(cpu) => cpu.survey(frame, plan, on_progress),
            Self::Gpu(gpu) => gpu.survey(frame, plan, on_progress).await,
        }
    }

    async fn solve(&mut self, frame: &Frame<'_>, plan: &Plan, on_progress: OnProgress<'_>) -> Result<Assembly, Error> {
        match self {
            Self::Cpu(cpu) => cpu.solve(frame, plan, on_progress),
            Self::Gpu(gpu) => gpu.solve(frame, plan, on_progress).await,
        }
    }
}

pub(crate) fn report_progress(on_progress: OnProgress, fraction: f64) -> Result<(), Error> {
    if on_progress(Progress { fraction: fraction as f32 }).is_break() { Err(Error::Cancelled) } else { Ok(()) }
}
