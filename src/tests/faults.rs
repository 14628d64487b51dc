//! Devices that are small, run out of memory, get lost or drop work.

use super::shapes::Shape;
use crate::gpu::device::{Device, find, instance_descriptor};
use crate::gpu::session::InjectedFault;
use crate::platform::block_on;
use crate::schedule::Sizes;
use crate::stages::{Budget, Program};
use crate::{Backend, Denoised, Denoiser, Error, GpuCounts, Options};

fn shape() -> Shape {
    Shape::ring(20_000, 0.2)
}

fn denoiser(fall_back: bool, fault: Option<InjectedFault>, limits: wgpu::Limits) -> Denoiser {
    let (info, adapter) = block_on(find(None)).unwrap();
    let mut denoiser = Denoiser::new(Backend::Cpu, None).unwrap();
    let mut device = block_on(Device::with_limits(info, &adapter, limits, None)).unwrap();
    device.fault = fault;
    denoiser.device = Ok(device).into();
    denoiser.fall_back = fall_back;
    denoiser
}

fn run(denoiser: &Denoiser, tile_faces: Option<usize>) -> Result<Denoised<f64>, Error> {
    denoiser.denoise(&shape().positions, &shape().triangles, &Options { tile_faces, ..Options::default() })
}

fn distance_from_cpu(denoised: &Denoised<f64>) -> f64 {
    let expected = run(&Denoiser::new(Backend::Cpu, None).unwrap(), None).unwrap();
    shape().with_positions(&denoised.positions).rms_to(&shape().with_positions(&expected.positions))
}

fn warns(denoised: &Denoised<f64>, words: &str) -> bool {
    denoised.report.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_mesh_past_the_binding_limit_is_tiled_and_its_dispatches_folded() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 19,
        max_compute_workgroups_per_dimension: 9,
        ..Default::default()
    };
    let denoised = run(&denoiser(false, None, limits), None).unwrap();
    assert!(denoised.report.tiles > 2 && distance_from_cpu(&denoised) < 0.002);
}

#[test]
fn a_driver_is_told_to_fail_rather_than_swap() {
    assert!(instance_descriptor(wgpu::Backends::all()).memory_budget_thresholds.for_resource_creation.is_some());
}

#[test]
fn out_of_memory_is_retried_in_smaller_tiles() {
    let denoised = run(&denoiser(false, Some(InjectedFault::MemoryBeyond(6 << 20)), Default::default()), None).unwrap();
    assert_eq!(denoised.report.backend, Backend::Gpu);
    let (tiles, distance) = (denoised.report.tiles, distance_from_cpu(&denoised));
    assert!(tiles > 2 && warns(&denoised, "out of memory") && distance < 0.005, "{tiles} tiles, {distance}");
}

#[test]
fn auto_finishes_on_the_cpu_and_gpu_fails_clearly() {
    for (fault, tile_faces, cause) in [
        (InjectedFault::MemoryBeyond(0), None, "out of memory"),
        (InjectedFault::LostAtSubmission(1), None, "lost"),
        (InjectedFault::LostAtSubmission(3), Some(5000), "lost"),
        (InjectedFault::DroppedSubmission(1), None, "dropped"),
        (InjectedFault::DroppedSubmission(4), Some(5000), "dropped"),
    ] {
        let error = run(&denoiser(false, Some(fault), Default::default()), tile_faces).unwrap_err();
        assert!(
            matches!(error, Error::Device(_) | Error::OutOfDeviceMemory) && error.to_string().contains(cause),
            "{error}"
        );

        let auto = denoiser(true, Some(fault), Default::default());
        // The second mesh meets a device that has failed already.
        for _ in 0..2 {
            let denoised = run(&auto, tile_faces).unwrap();
            assert_eq!((denoised.report.backend, denoised.report.gpu), (Backend::Cpu, None));
            assert!(
                warns(&denoised, cause) && warns(&denoised, "finished on the CPU"),
                "{:?}",
                denoised.report.warnings
            );
            assert!(distance_from_cpu(&denoised) < 0.002);
        }
    }
}

#[test]
fn tiles_that_stay_on_the_device_give_the_same_result_as_those_that_are_sent_again() {
    // A given level is for the whole mesh, so that the tiles are surveyed first.
    let options = Options { tile_faces: Some(5000), noise: Some(0.01), ..Options::default() };
    let denoise = |denoiser: &Denoiser| denoiser.denoise(&shape().positions, &shape().triangles, &options).unwrap();
    let with_room = |kept_bytes| {
        let mut denoiser = denoiser(false, None, Default::default());
        denoiser.device.get_mut().unwrap().as_mut().unwrap().budget.kept_bytes = kept_bytes;
        denoise(&denoiser)
    };
    let [none, some, all] = [0, 1 << 20, u64::MAX].map(with_room);
    assert!(none.positions == all.positions && some.positions == all.positions);
    let on_cpu = denoise(&Denoiser::new(Backend::Cpu, None).unwrap());
    assert!(shape().with_positions(&all.positions).rms_to(&shape().with_positions(&on_cpu.positions)) < 0.002);
    let counts = [none, some, all].map(|denoised| denoised.report.gpu.unwrap());
    let is_saving =
        |pair: &[GpuCounts]| pair[0].peak_bytes < pair[1].peak_bytes && pair[0].uploaded_bytes > pair[1].uploaded_bytes;
    assert!(counts.windows(2).all(is_saving), "{counts:?}");
}

#[test]
fn a_card_with_8_gb_takes_ten_million_faces_in_four_tiles_and_keeps_them() {
    let budget = Budget::CPU.with_memory(Some(8 << 30));
    assert_eq!(10_000_000usize.div_ceil(budget.tile_faces).next_power_of_two(), 4);
    let program = Program::new(&Options::default(), 1.0, false);
    let sizes = |faces: usize| Sizes::new(faces, faces / 2, 7 * faces / 2);
    assert!(program.bytes(sizes(budget.tile_faces).grown()) <= 4 << 30);
    assert!(program.bytes_of(&program.uploaded(), sizes(11_000_000)) <= budget.kept_bytes);
}

#[test]
#[cfg(target_os = "linux")]
fn the_driver_tells_its_memory() {
    assert!(crate::gpu::memory::reported_bytes(&block_on(find(None)).unwrap().1).unwrap() >= 64 << 20);
}

#[test]
fn auto_looks_for_no_adapter_for_a_small_mesh() {
    let auto = Denoiser::new(Backend::Auto, None).unwrap();
    assert_eq!(run(&auto, None).unwrap().report.backend, Backend::Cpu);
    assert!(auto.candidate.as_ref().unwrap().get().is_none() && auto.device.get().is_none());

    let (mut info, adapter) = block_on(find(None)).unwrap();
    info.kind = "discrete";
    auto.candidate.as_ref().unwrap().set(Some((info, adapter))).unwrap();
    let program = Program::new(&Options::default(), 1.0, false);
    assert!(auto.device_for(&program, 100_000).is_none() && auto.device.get().is_none());
    assert!(auto.device_for(&program, 10_000_000).is_some_and(|device| device.is_ok()));
}

#[test]
fn pipelines_are_cached_in_a_file_and_a_damaged_one_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let warm_up = || {
        Denoiser::with_cache(Backend::Gpu, None, Some(folder.path().into())).unwrap().warm_up(&Options::default(), 1)
    };
    warm_up();
    let files: Vec<_> = std::fs::read_dir(folder.path()).unwrap().map(|file| file.unwrap().path()).collect();
    let vulkan = block_on(find(None)).unwrap().0.api == "vulkan";
    assert_eq!(files.len(), usize::from(vulkan));
    for file in files {
        std::fs::write(&file, "junk").unwrap();
        warm_up();
        assert_ne!(std::fs::read(&file).unwrap(), b"junk");
    }
}
