//! Thirty frames from a simulated depth camera, with moving holes, denoised over one topology.
//!
//! usage: `cargo run --release --example depth_stream`

mod support;

use std::error::Error;
use std::time::Instant;

use planish::gpu::{Attribute, Pipelines};
use planish::wgpu::{self, BufferUsages as Usage};
use planish::{Options, Topology};

const WIDTH: u32 = 160;
const HEIGHT: u32 = 120;
const FRAMES: u64 = 30;
const STRIDE: u64 = 16;
const FRAME_BYTES: u64 = (WIDTH * HEIGHT) as u64 * STRIDE;

fn main() -> Result<(), Box<dyn Error>> {
    let (device, queue) = support::open_device()?;
    let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
    let buffer =
        |size| device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
    let [raw, clean] = [FRAME_BYTES; 2].map(buffer);
    // Every frame is also kept on the device, to be checked after the loop.
    let archives = [FRAMES * FRAME_BYTES; 2].map(buffer);
    let shader = support::shader(&device, include_str!("support/depth_stream.wgsl"));
    let camera = support::Generator::new(&device, &shader, &[("WIDTH", WIDTH.into()), ("HEIGHT", HEIGHT.into())], &raw);

    let topology = Topology::new((WIDTH * HEIGHT) as usize, &support::grid_triangles(WIDTH, HEIGHT))?;
    let mesh = Pipelines::new(&device, &queue).prepare(&topology, &Options::default())?;
    let denoise = mesh.bind(Attribute::new(&raw, 0, STRIDE), Attribute::new(&clean, 0, STRIDE), None)?;

    let before = mesh.counts();
    let mut milliseconds = Vec::new();
    for frame in 0..FRAMES {
        let start = Instant::now();
        let mut encoder = device.create_command_encoder(&Default::default());
        camera.record(&mut encoder, WIDTH * HEIGHT);
        denoise.record(&mut encoder);
        for (source, archive) in [&raw, &clean].into_iter().zip(&archives) {
            encoder.copy_buffer_to_buffer(source, 0, archive, frame * FRAME_BYTES, FRAME_BYTES);
        }
        queue.submit([encoder.finish()]);
        // Only to time the frame.
        device.poll(wgpu::PollType::wait_indefinitely())?;
        milliseconds.push(start.elapsed().as_secs_f64() * 1e3);
    }
    let after = mesh.counts();

    milliseconds.sort_by(f64::total_cmp);
    let (allocations, readbacks) = (after.allocations - before.allocations, after.readbacks - before.readbacks);
    println!(
        "{FRAMES} frames of {} faces: a median of {:.1} ms and {} dispatches a frame",
        topology.triangle_count(),
        milliseconds[milliseconds.len() / 2],
        (after.dispatches - before.dispatches) / FRAMES,
    );
    println!("inside the loop: {allocations} buffer allocations, {readbacks} readbacks");
    if allocations + readbacks > 0 {
        return Err("recording must neither allocate nor read back".into());
    }

    let read = |archive: usize, frame| mesh.read(Attribute::new(&archives[archive], frame * FRAME_BYTES, STRIDE));
    let frames =
        (0..FRAMES).map(|frame| Ok([read(0, frame)?, read(1, frame)?])).collect::<Result<Vec<_>, planish::Error>>()?;
    let holes = frames.iter().map(|[raw, _]| raw.iter().filter(|x| x.is_nan()).count() / 3);
    println!("up to {} vertices of a frame were in holes", holes.max().unwrap_or_default());
    support::compare_with_cpu(&topology, &frames)
}
