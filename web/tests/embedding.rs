//! An application that embeds the library in a browser, for `embedding.spec.ts`.
#![cfg(target_arch = "wasm32")]

use std::ops::ControlFlow;

use planish::files::MeshFile;
use planish::gpu::{Attribute, Pipelines};
use planish::present::words::METHODS;
use planish::wgpu::util::{BufferInitDescriptor, DeviceExt};
use planish::{Backend, Denoiser, Options, Topology, wgpu};
use wasm_bindgen::prelude::*;

/// Denoises a file in the application's own buffer, with each method, on a device with the default limits, and then
/// from host memory in tiles. Returns each result's RMS distance from the CPU's, in mean edge lengths.
#[wasm_bindgen]
pub async fn distances_from_cpu(file: Vec<u8>) -> Result<Vec<f64>, JsError> {
    let file = MeshFile::read_from(&file[..], "sample")?;
    let noisy: Vec<f32> = file.positions().iter().map(|&x| x as f32).collect();
    let topology = Topology::welded(&noisy, file.triangles())?;
    let adapter = wgpu::Instance::default().request_adapter(&Default::default()).await?;
    let (device, queue) = adapter.request_device(&Default::default()).await?;
    let pipelines = Pipelines::new(&device, &queue);
    let contents: Vec<u8> = noisy.iter().flat_map(|x| x.to_le_bytes()).collect();
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;

    let distance_from_cpu = |on_gpu: &[f32], options: &Options| {
        let on_cpu = planish::denoise(&noisy, file.triangles(), options)?;
        let squares: f64 = on_gpu.iter().zip(&on_cpu.positions).map(|(a, b)| f64::from(a - b).powi(2)).sum();
        Ok::<_, JsError>((3.0 * squares / noisy.len() as f64).sqrt() / on_cpu.report.mean_edge_length)
    };

    let mut distances = Vec::new();
    for &(_, method, _) in METHODS {
        let mut options = Options::default();
        options.method = method;
        let buffers = [(); 2]
            .map(|()| device.create_buffer_init(&BufferInitDescriptor { label: None, contents: &contents, usage }));
        let [positions, normals] = buffers.each_ref().map(|buffer| Attribute::new(buffer, 0, 12));
        let mesh = pipelines.prepare_async(&topology, &options).await?;
        let mut encoder = device.create_command_encoder(&Default::default());
        mesh.bind_async(positions, positions, Some(normals)).await?.record(&mut encoder);
        queue.submit([encoder.finish()]);
        mesh.confirm_async().await?;

        distances.push(distance_from_cpu(&mesh.read_async(positions).await?, &options)?);
    }

    let (denoiser, mut options) = (Denoiser::new_async(Backend::Gpu, None).await?, Options::default());
    (options.tile_faces, options.keep_normals) = (Some(5000), true);
    options.along = Some([0.0, 0.0, 1.0]);
    let tiled = denoiser.denoise_frame_async(&topology, &noisy, &options, |_| ControlFlow::Continue(())).await?;
    assert!(tiled.report.tiles > 1);
    distances.push(distance_from_cpu(&tiled.positions, &options)?);
    Ok(distances)
}

/// What the blocking call says when it is asked for a GPU.
#[wasm_bindgen]
pub fn blocking_refusal() -> Option<String> {
    Denoiser::new(Backend::Gpu, None).err().map(|error| error.to_string())
}
