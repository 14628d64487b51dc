//! Holds the GPU back end to the CPU one.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use rayon::prelude::*;

use crate::coordinate::{Coordinate, triangle_normal};
use crate::cpu::Machine;
use crate::gpu::device::{Device, find};
use crate::gpu::session::Session;
use crate::gpu::transfer::CountedDevice;
use crate::platform::block_on;
use crate::schedule::{BufferId, Shape};
use crate::stages::Program;
use crate::tiles::{Engine, Frame, Plan, Tile};
use crate::{Difference, Error, Options, Topology, Verification};

/// Rounding alone gives about 1e-6. A face on the other side of a threshold gives more, but there are few.
const STAGE_TOLERANCE: f64 = 1e-3;
const MEAN_DEGREES: f64 = 0.05;
const TAIL_DEGREES: f64 = 0.5;

/// Runs a mesh through both back ends and measures how far apart they are: each shader against its twin from the same
/// inputs, then whole runs. `adapter` is as in [`Denoiser::new`](crate::Denoiser::new); a software one is accepted.
///
/// ```
/// let tent = [0.0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.5];
/// let verification = planish::verify(&tent, &[0, 1, 2, 2, 1, 3], &planish::Options::default(), None)?;
/// assert!(verification.passed(), "{verification:#?}");
/// # Ok::<(), planish::Error>(())
/// ```
///
/// # Errors
/// As [`Denoiser::denoise`](crate::Denoiser::denoise) on the GPU back end. Disagreement is not an error: see
/// [`Verification::passed`].
pub fn verify<T: Coordinate>(
    positions: &[T],
    triangles: &[u32],
    options: &Options,
    adapter: Option<&str>,
) -> Result<Verification, Error> {
    let topology = Topology::disposable(positions, triangles)?;
    let mut frame = Frame::new(&topology, positions, options)?;
    frame.program = Arc::new(Program::new(options, frame.unit, true));
    let device = block_on(Device::open(&block_on(find(adapter))?, None))?;
    // Both get the tiles of a real run on this device, so that only their arithmetic differs.
    let on_progress = &mut |_| ControlFlow::Continue(());
    let mut plan = Plan::new(&frame, device.budget, None);
    let on_gpu =
        block_on(plan.solve(&mut Engine::gpu(&device), &frame, on_progress))?.moved(&frame, positions).into_flattened();
    let on_cpu = block_on(Plan::new(&frame, device.budget, None).solve(&mut Engine::cpu(), &frame, on_progress))?;
    let on_cpu = on_cpu.moved(&frame, positions).into_flattened();
    let stages = compare_stages(&device, &frame, &frame.tile(plan.tiling, 0))?;
    let mut angles: Vec<f64> = (triangles.as_chunks().0.par_iter())
        .map(|&corners| {
            let [a, b] = [&on_gpu, &on_cpu].map(|points| triangle_normal(points.as_chunks().0, corners));
            2.0 * (0.5 * (a - b).norm()).min(1.0).asin().to_degrees()
        })
        .collect();
    let mean = angles.iter().sum::<f64>() / angles.len() as f64;
    let rank = angles.len() * 99 / 100;
    let tail = *angles.select_nth_unstable_by(rank, f64::total_cmp).1;
    let finished = vec![
        Difference { name: "mean_angle_deg", value: mean, tolerance: MEAN_DEGREES },
        Difference { name: "p99_angle_deg", value: tail, tolerance: TAIL_DEGREES },
    ];
    Ok(Verification { adapter: device.info, tiles: plan.tiling.tiles, stages, finished })
}

/// Runs a tile on the CPU. At a kernel's 1st, 2nd, 4th, 8th... step, the GPU is given the same inputs and runs it too.
fn compare_stages(device: &Device, frame: &Frame, tile: &Tile) -> Result<Vec<Difference>, Error> {
    let schedule = &frame.program.schedule;
    let mut session =
        block_on(Session::new(device, &CountedDevice::new(&device.pipelines), &frame.program, tile.patch.sizes))?;
    session.load(tile.patch.sizes, tile.uploads(&frame.program));
    let mut machine = Machine::new(schedule, true);
    tile.load(&frame.program, &mut machine);

    let mut stages: Vec<Difference> = Vec::new();
    let mut seen: HashMap<&str, (usize, u32)> = HashMap::new();
    for (index, step) in schedule.steps().iter().enumerate() {
        let name = step.kernel.name;
        let (stage, times) = seen.entry(name).or_insert_with(|| {
            stages.push(Difference { name, value: 0.0, tolerance: STAGE_TOLERANCE });
            (stages.len() - 1, 0)
        });
        *times += 1;
        if !times.is_power_of_two() {
            machine.run(index);
            continue;
        }
        step.buffers().for_each(|(id, _)| session.write(id, machine.read(id)));
        let written: Vec<BufferId> = step.buffers().filter(|(_, access)| access.writes()).map(|(id, _)| id).collect();
        machine.run(index);
        for (&id, words) in written.iter().zip(session.run_and_read(index, &written)?) {
            let difference = difference(&words, machine.read(id), schedule.shape(id));
            stages[*stage].value = stages[*stage].value.max(difference);
        }
    }
    Ok(stages)
}

/// For floats, that of the worst column: its mean difference over its mean magnitude. Data are of order 1, so far
/// smaller means count as 0.03. For indices, how many differ.
pub(crate) fn difference(actual: &[u32], expected: &[u32], shape: Shape) -> f64 {
    if shape.indices {
        return actual.iter().zip(expected).filter(|(a, b)| a != b).count() as f64;
    }
    let mut columns = vec![(0.0, 0.0); shape.words];
    for (word, (&a, &b)) in actual.iter().zip(expected).enumerate() {
        let ([a, b], (apart, magnitude)) =
            ([a, b].map(|bits| f64::from(f32::from_bits(bits))), &mut columns[shape.column(word)]);
        match (a.is_finite(), b.is_finite()) {
            (true, true) => (*apart, *magnitude) = (*apart + (a - b).abs(), *magnitude + b.abs()),
            (false, false) => {}
            _ => return f64::MAX,
        }
    }
    let least = 0.03 * (expected.len() / shape.words) as f64;
    columns.into_iter().map(|(apart, magnitude): (f64, f64)| apart / magnitude.max(least)).fold(0.0, f64::max)
}
