//! Times each kernel, for the benchmark. Not part of the stable interface.

use std::ops::ControlFlow;

use crate::cpu::Machine;
use crate::gpu::session::Session;
use crate::gpu::transfer::CountedDevice;
use crate::platform::{Instant, block_on};
use crate::schedule::Phase;
use crate::stages::Budget;
use crate::tiles::{Engine, Frame, Plan};
use crate::{Coordinate, Denoiser, Error, Options, Topology};

/// The kernels' cost on one tile.
#[derive(Debug)]
pub struct Profile {
    /// The tile's faces, halo included.
    pub faces: usize,
    /// Its working memory.
    pub bytes: u64,
    /// How the times were taken.
    pub clock: &'static str,
    /// In the order that they first run.
    pub kernels: Vec<KernelCost>,
}

/// All the steps of one kernel.
#[derive(Debug, Default)]
pub struct KernelCost {
    /// The shader's name.
    pub name: &'static str,
    /// How often it ran.
    pub dispatches: usize,
    /// How long that took.
    pub seconds: f64,
    /// What it moves if each step reads and writes each of its buffers once.
    pub bytes: u64,
    /// Of its layers, counted once for each element.
    pub multiply_adds: u64,
}

/// Solves the first tile that the back end would, several times, and keeps each step's best. The CPU uses one thread.
///
/// # Errors
/// As [`Denoiser::denoise`].
pub fn profile<T: Coordinate>(
    denoiser: &Denoiser,
    positions: &[T],
    triangles: &[u32],
    options: &Options,
) -> Result<Profile, Error> {
    let topology = Topology::disposable(positions, triangles)?;
    let frame = Frame::new(&topology, positions, options)?;
    let device = denoiser.device_for(&frame.program, triangles.len() / 3).transpose().map_err(Error::clone)?;
    let mut plan = Plan::new(&frame, device.map_or(Budget::CPU, |device| device.budget), None);
    block_on(plan.measure(&mut Engine::cpu(), &frame, &mut |_| ControlFlow::Continue(())))?;
    let (tile, steps) = (frame.tile(plan.tiling, 0), frame.program.solve_steps(Phase::Measure));
    let (schedule, sizes) = (&frame.program.schedule, tile.patch.sizes);

    let mut best = vec![f64::MAX; steps.len()];
    let mut keep_best = |seconds: Vec<f64>| best.iter_mut().zip(seconds).for_each(|(best, new)| *best = best.min(new));
    let mut clock = "one thread's wall time";
    if let Some(device) = device {
        let mut session =
            block_on(Session::new(device, &CountedDevice::new(&device.pipelines), &frame.program, sizes))?;
        session.load(sizes, tile.uploads(&frame.program));
        for _ in 0..2 {
            let (seconds, stamped) = session.time(&steps)?;
            clock = if stamped { "timestamp queries" } else { "wall time of one submission for each dispatch" };
            keep_best(seconds);
        }
    } else {
        let mut machine = Machine::new(schedule, false);
        tile.load(&frame.program, &mut machine);
        let mut time = |&step: &usize| {
            let start = Instant::now();
            machine.run(step);
            start.elapsed().as_secs_f64()
        };
        (0..5).for_each(|_| keep_best(steps.iter().map(&mut time).collect()));
    }

    let mut kernels: Vec<KernelCost> = Vec::new();
    for (&step, seconds) in steps.iter().zip(best) {
        let name = schedule.steps()[step].kernel.name;
        let index = kernels.iter().position(|kernel| kernel.name == name).unwrap_or_else(|| {
            kernels.push(KernelCost { name, ..KernelCost::default() });
            kernels.len() - 1
        });
        kernels[index].dispatches += 1;
        kernels[index].seconds += seconds;
        kernels[index].bytes += schedule.traffic(step, sizes);
        kernels[index].multiply_adds += schedule.multiply_adds(step, sizes);
    }
    Ok(Profile { faces: sizes.faces as usize, bytes: schedule.bytes(sizes), clock, kernels })
}
