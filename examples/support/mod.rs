//! What the examples' host applications share.

use std::error::Error;
use std::ops::ControlFlow;

use planish::{Backend, Denoiser, Options, Topology, wgpu};

/// A device with WebGPU's default limits and no optional feature.
pub fn open_device() -> Result<(wgpu::Device, wgpu::Queue), Box<dyn Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let info = adapter.get_info();
    let caveat = if info.device_type == wgpu::DeviceType::Cpu { ", a software adapter" } else { "" };
    println!("running on {}{caveat}", info.name);
    Ok(pollster::block_on(adapter.request_device(&Default::default()))?)
}

/// Two triangles for each cell of a grid of vertices.
pub fn grid_triangles(width: u32, height: u32) -> Vec<u32> {
    let cells = (0..width * (height - 1)).filter(|corner| corner % width < width - 1);
    cells.flat_map(|a| [a, a + 1, a + width, a + width, a + 1, a + width + 1]).collect()
}

/// Compiles WGSL that may call `gaussian`.
pub fn shader(device: &wgpu::Device, source: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl([include_str!("noise.wgsl"), source].concat().into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

/// The application's own compute shader, which fills a vertex buffer.
pub struct Generator(wgpu::ComputePipeline, wgpu::BindGroup);

impl Generator {
    pub fn new(
        device: &wgpu::Device,
        module: &wgpu::ShaderModule,
        constants: &[(&str, f64)],
        vertices: &wgpu::Buffer,
    ) -> Self {
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module,
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions { constants, ..Default::default() },
            cache: None,
        });
        let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: vertices.as_entire_binding() }],
        });
        Self(pipeline, bind_group)
    }

    pub fn record(&self, encoder: &mut wgpu::CommandEncoder, vertices: u32) {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, &self.1, &[]);
        pass.dispatch_workgroups(vertices.div_ceil(64), 1, 1);
    }
}

/// Denoises the same frames on the CPU, and fails unless the GPU's results match.
pub fn compare_with_cpu(topology: &Topology, frames: &[[Vec<f32>; 2]]) -> Result<(), Box<dyn Error>> {
    const TOLERANCE: f64 = 0.002;
    let denoiser = Denoiser::new(Backend::Cpu, None)?;
    let (mut apart, mut moved) = (0f64, 0f64);
    for [noisy, on_gpu] in frames {
        let on_cpu = denoiser.denoise_frame(topology, noisy, &Options::default(), |_| ControlFlow::Continue(()))?;
        if on_gpu.iter().zip(&on_cpu.positions).any(|(a, b)| a.is_finite() != b.is_finite()) {
            return Err("the GPU and the CPU leave different holes".into());
        }
        let rms_from = |other: &[f32]| {
            let squares = on_gpu.iter().zip(other).map(|(a, b)| f64::from(a - b).powi(2)).filter(|x| x.is_finite());
            (squares.sum::<f64>() / topology.vertex_count() as f64).sqrt() / on_cpu.report.mean_edge_length
        };
        (apart, moved) = (apart.max(rms_from(&on_cpu.positions)), moved.max(rms_from(noisy)));
    }
    println!("vertices moved {moved:.3} edge lengths RMS, and end {apart:.1e} from the CPU back end's");
    if apart <= TOLERANCE { Ok(()) } else { Err(format!("the back ends are more than {TOLERANCE} apart").into()) }
}
