//! Denoising in the application's own buffers, on a device with WebGPU's default limits and no optional feature.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use planish::gpu::{Attribute, Pipelines};
use planish::wgpu::util::DeviceExt;
use planish::wgpu::{self, BufferUsages as Usage};
use planish::{Boundary, Error, Topology};

use crate::shapes::{Point, Shape};
use crate::*;

struct App {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipelines: Pipelines,
}

static APP: LazyLock<App> = LazyLock::new(|| App::new(wgpu::Limits::default()));

impl App {
    fn new(required_limits: wgpu::Limits) -> Self {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
        Self { pipelines: Pipelines::new(&device, &queue), device, queue }
    }

    fn buffer(&self, floats: &[f32], usage: Usage) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(floats);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()]);
    }

    /// In place, in a packed buffer.
    fn denoise(&self, shape: &Shape, options: &Options) -> Result<Shape, Error> {
        let mesh = self.pipelines.prepare(&topology(shape), options)?;
        let buffer = self.buffer(&shape.single(), USAGE);
        let packed = Attribute::new(&buffer, 0, 12);
        let pass = mesh.bind(packed, packed, None)?;
        self.submit(|encoder| pass.record(encoder));
        Ok(shape.with_positions(&mesh.read(packed)?))
    }
}

const USAGE: Usage = Usage::STORAGE.union(Usage::COPY_SRC).union(Usage::COPY_DST);

fn topology(shape: &Shape) -> Topology {
    Topology::new(shape.vertex_count(), &shape.triangles).unwrap()
}

#[test]
fn interleaved_attributes_are_written_and_the_rest_is_untouched() {
    let mut shape = Shape::ring(4000, 0.2).shuffled(2).0;
    shape.add_vertex(Point::new(-0.0, 1e-42, f64::NAN));
    // A header, then for each vertex three other floats, the position and the normal.
    let (header, stride) = (67, 9);
    let mut floats: Vec<f32> = (0..header + stride * shape.vertex_count()).map(|i| i as f32).collect();
    floats[header..]
        .chunks_mut(stride)
        .zip(shape.single().chunks(3))
        .for_each(|(vertex, p)| vertex[3..6].copy_from_slice(p));
    let buffer = APP.buffer(&floats, USAGE);
    let [other, positions, normals] =
        [0, 3, 6].map(|i| Attribute::new(&buffer, 4 * (header as u64 + i), 4 * stride as u64));

    let mesh = APP.pipelines.prepare(&topology(&shape), &Options::default()).unwrap();
    let before = mesh.read(other).unwrap();
    let pass = mesh.bind(positions, positions, Some(normals)).unwrap();
    APP.submit(|encoder| pass.record(encoder));

    let [result, normals] = [positions, normals].map(|attribute| shape.with_positions(&mesh.read(attribute).unwrap()));
    let (used, last) = (0..shape.vertex_count() - 1, shape.positions.len() - 3);
    assert_eq!(mesh.read(other).unwrap(), before);
    assert_eq!(mesh.read(Attribute::new(&buffer, 0, 12)).unwrap()[..header], floats[..header]);
    assert_below(result.pick(used.clone()).rms_to(&clean(&CPU, &shape)), 1e-3, "positions");
    assert_eq!(bits(&result.positions[last..]), bits(&shape.with_positions(&shape.single()).positions[last..]));
    let mut sums = vec![Point::zeros(); shape.vertex_count()];
    for &face in shape.faces() {
        face.iter().for_each(|&vertex| sums[vertex as usize] += result.area_vector(face));
    }
    used.for_each(|vertex| assert_below((sums[vertex].normalize() - normals.point(vertex)).norm(), 1e-3, "normals"));
    assert_eq!(normals.positions[last..], [0.0; 3]);
}

#[test]
fn slices_give_the_same_bits_and_recording_only_dispatches() {
    let shape = Shape::ring(50_000, 0.2);
    let mesh = APP.pipelines.prepare(&topology(&shape), &Options::default()).unwrap();
    let buffers = [(); 3].map(|()| APP.buffer(&shape.single(), USAGE));
    let [input, at_once, sliced] = buffers.each_ref().map(|buffer| Attribute::new(buffer, 0, 12));
    let passes = [at_once, sliced].map(|output| mesh.bind(input, output, None).unwrap());
    let mut counts = mesh.counts();
    APP.submit(|encoder| passes[0].record(encoder));
    assert!(passes[1].slices() > 1);
    (0..passes[1].slices()).for_each(|slice| APP.submit(|encoder| passes[1].record_slice(encoder, slice)));
    assert!((1..=2 * 300).contains(&(mesh.counts().dispatches - counts.dispatches)));
    counts.dispatches = mesh.counts().dispatches;
    assert_eq!(mesh.counts(), counts);
    assert!(mesh.read(at_once) == mesh.read(sliced) && mesh.read(sliced) != mesh.read(input));
    assert_eq!(mesh.read(input).unwrap(), shape.single());
}

#[test]
fn holes_and_noise_are_those_of_each_frame() {
    let topology = topology(&Shape::roof(40, 0.0));
    let mesh = APP.pipelines.prepare(&topology, &Options::default()).unwrap();
    let buffer = APP.buffer(&[0.0; 4800], USAGE);
    let packed = Attribute::new(&buffer, 0, 12);
    let pass = mesh.bind(packed, packed, None).unwrap();
    for (noise, hole) in [(0.1, 0..4800), (0.3, 900..960), (0.1, 2400..2700), (0.2, 0..0)] {
        let mut frame = Shape::roof(40, noise).single();
        frame[hole].fill(f32::NAN);
        APP.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&frame));
        APP.submit(|encoder| pass.record(encoder));
        let expected =
            CPU.denoise_frame(&topology, &frame, &Options::default(), |_| ControlFlow::Continue(())).unwrap();
        for (got, expected) in mesh.read(packed).unwrap().into_iter().zip(expected.positions) {
            assert!((got - expected).abs() < 0.01 || got.is_nan() && expected.is_nan(), "{got} {expected}");
        }
        let report = mesh.report().unwrap();
        assert_below((report.noise - expected.report.noise).abs().into(), 1e-3, noise);
        assert_eq!(report.findings.degenerate_faces, expected.report.findings.degenerate_faces);
    }
}

#[test]
fn mask_cap_and_boundary_work_on_the_device() {
    let roof = Shape::roof(40, 0.2);
    let shape = roof.with_positions(&roof.map(|p| (3.0 * p).add_scalar(4000.0)).single());
    let options = options(|o| {
        (o.boundary, o.max_displacement) = (Boundary::Fixed, Some(0.1));
        o.mask = Some((0..1600).map(|vertex| f32::from(vertex / 40 != 7)).collect());
    });
    let moved = APP.denoise(&shape, &options).unwrap().distances(&shape);
    assert!((0..40).all(|i| [i, 40 * i, 280 + i].iter().all(|&vertex| moved[vertex] == 0.0)));
    assert!((0.095..=0.1).contains(&moved.into_iter().fold(0.0, f64::max)));
}

#[test]
fn the_unit_makes_no_difference_on_the_device() {
    let shape = Shape::ring(4000, 0.2);
    for scale in [1e-6, 1e6] {
        let result = APP.denoise(&shape.map(|p| p * scale), &Options::default()).unwrap();
        assert_below(result.map(|p| p / scale).rms_to(&clean(&CPU, &shape)), 0.002, scale);
    }
}

#[test]
fn threads_share_pipelines_and_futures_can_be_sent() {
    std::thread::scope(|scope| {
        for side in [25, 30, 35, 40] {
            let work = async move {
                let shape = Shape::roof(side, 0.2);
                let mesh = APP.pipelines.prepare_async(&topology(&shape), &Options::default()).await.unwrap();
                let buffer = APP.buffer(&shape.single(), USAGE);
                let packed = Attribute::new(&buffer, 0, 12);
                APP.submit(|encoder| mesh.bind(packed, packed, None).unwrap().record(encoder));
                let result = shape.with_positions(&mesh.read_async(packed).await.unwrap());
                assert_below(result.rms_to(&clean(&CPU, &shape)), 1e-3, side);
                assert_eq!(mesh.report_async().await.unwrap().findings.boundary_edges, 4 * (side - 1));
            };
            scope.spawn(|| pollster::block_on(work));
        }
    });
}

#[test]
fn wrong_buffers_are_refused() {
    let mesh = APP.pipelines.prepare(&topology(&Shape::roof(10, 0.0)), &Options::default()).unwrap();
    let [good, vertex_only] = [USAGE, Usage::VERTEX].map(|usage| APP.buffer(&[0.0; 600], usage));
    let fine = Attribute::new(&good, 0, 24);
    let blamed = |result: Result<_, Error>| match result {
        Err(Error::InvalidBuffer { buffer, .. }) => buffer,
        _ => "none",
    };
    let layouts = [(16, 24), (2, 12), (0, 14), (0, 8), (u64::MAX - 3, 12), (0, u64::MAX - 3)];
    let wrong = layouts.map(|(offset, stride)| Attribute::new(&good, offset, stride));
    for wrong in wrong.into_iter().chain([Attribute::new(&vertex_only, 0, 12)]) {
        assert_eq!(blamed(mesh.bind(wrong, fine, None)), "input");
        assert_eq!(blamed(mesh.bind(fine, wrong, None)), "output");
        assert_eq!(blamed(mesh.bind(fine, fine, Some(wrong))), "normal");
        assert!(mesh.read(wrong).is_err());
    }
    assert_eq!(blamed(mesh.bind(fine, fine, Some(Attribute::new(&good, 8, 24)))), "normal");
    assert_eq!(blamed(mesh.bind(fine, fine, Some(Attribute::new(&good, 12, 24)))), "none");
}

#[test]
fn the_devices_limits_are_respected_and_its_handlers_left_alone() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 20,
        max_compute_workgroups_per_dimension: 9,
        ..Default::default()
    };
    let app = App::new(limits);
    let errors = Arc::new(AtomicUsize::new(0));
    let [on_error, on_loss] = [(); 2].map(|()| errors.clone());
    app.device.on_uncaptured_error(Arc::new(move |_| _ = on_error.fetch_add(1, Relaxed)));
    app.device.set_device_lost_callback(move |_, _| _ = on_loss.fetch_add(100, Relaxed));

    // Its faces take 40 workgroups and its sums 10, so both are folded.
    let shape = Shape::ring(10_000, 0.2);
    for method in [Method::Auto, Method::SemiSparse] {
        let options = options(|o| o.method = method);
        assert_eq!(app.denoise(&shape, &options).unwrap().positions, APP.denoise(&shape, &options).unwrap().positions);
    }
    let too_large = |app: &App, faces| match app.denoise(&Shape::ring(faces, 0.0), &Options::default()) {
        Err(Error::TooLarge { what, .. }) => what,
        _ => "",
    };
    assert_eq!(too_large(&app, 40_000), "bytes in one storage binding");
    assert_eq!(too_large(&App::new(wgpu::Limits::downlevel_defaults()), 1000), "storage buffers in one shader");
    assert_eq!(errors.load(Relaxed), 0);

    app.submit(|encoder| encoder.clear_buffer(&app.buffer(&[0.0], Usage::VERTEX), 0, None));
    app.device.destroy();
    let lost = app.pipelines.prepare(&topology(&shape), &Options::default()).and_then(|mesh| mesh.report());
    assert!(matches!(lost, Err(Error::Device(_))), "{lost:?}");
    app.device.poll(wgpu::PollType::wait_indefinitely()).ok();
    assert!(errors.load(Relaxed) > 100, "{errors:?}");
}

#[test]
fn what_the_device_refuses_in_bind_is_an_error() {
    let app = App::new(wgpu::Limits::default());
    let mesh = app.pipelines.prepare(&topology(&Shape::roof(10, 0.0)), &Options::default()).unwrap();
    let buffer = app.buffer(&[0.0; 300], USAGE);
    buffer.destroy();
    let packed = Attribute::new(&buffer, 0, 12);
    assert!(matches!(mesh.bind(packed, packed, None), Err(Error::Device(_))));
}

#[test]
fn work_that_never_ran_is_noticed() {
    let shape = Shape::roof(10, 0.1);
    let mesh = APP.pipelines.prepare(&topology(&shape), &Options::default()).unwrap();
    let buffer = APP.buffer(&shape.single(), USAGE);
    let packed = Attribute::new(&buffer, 0, 12);
    let pass = mesh.bind(packed, packed, None).unwrap();
    for killed in [false, true, false] {
        APP.submit(|encoder| pass.record(encoder));
        if killed {
            pass.record_slice(&mut APP.device.create_command_encoder(&Default::default()), 0);
        }
        assert_eq!(mesh.confirm().is_err_and(|error| error.to_string().contains("dropped 1")), killed);
        assert_eq!(mesh.confirm(), Ok(()));
    }
}

#[test]
fn given_noise_and_lines_act_as_they_do_from_the_host() {
    let shape = Shape::roof(50, 0.15).map(|p| 0.01 * p);
    let changes: [fn(&mut Options); 3] = [
        |o| (o.noise, o.along) = (Some(0.001), Some([0.0, 0.0, 2.0])),
        |o| o.noise_width = Some(0.4),
        |o| o.toward = Some([0.2, 0.3, 1.0]),
    ];
    for (number, options) in changes.map(options).iter().enumerate() {
        let expected = run(&CPU, &shape, options).0;
        assert_below(APP.denoise(&shape, options).unwrap().rms_to(&expected), 2e-5, number);
        assert!(expected.rms_to(&clean(&CPU, &shape)) > 1e-4, "{number} changed nothing");
    }
}

#[test]
fn options_that_need_the_positions_on_the_host_are_refused() {
    let changes: [fn(&mut Options); 5] = [
        |options| options.avoid_crossings = true,
        |options| options.keep_volume = true,
        |options| options.boundary = planish::Boundary::Smooth,
        |options| options.feather = Some(2.0),
        |options| options.regions = vec![planish::Region::Sphere([0.0; 3], 1.0)],
    ];
    for change in changes {
        let error = APP.pipelines.prepare(&topology(&Shape::roof(5, 0.2)), &options(change)).unwrap_err();
        assert!(error.to_string().contains("where the positions stay on the device"), "{error}");
    }
}
