//! A compute shader makes a noisy surface in an interleaved vertex buffer, planish denoises it, and a render pass draws
//! it before and after, all in one submission.
//!
//! usage: `cargo run --release --example gpu_pipeline [PICTURE.png]`

mod support;

use std::error::Error;

use planish::gpu::{Attribute, Pipelines};
use planish::wgpu::util::DeviceExt;
use planish::wgpu::{self, BufferUsages as Usage};
use planish::{Options, Topology};

/// Vertices along each side of the surface.
const SIDE: u32 = 160;
/// Each vertex has a colour, a position and a normal.
const STRIDE: u64 = 36;
const POSITION: u64 = 12;
const NORMAL: u64 = 24;
/// The picture has two views side by side.
const VIEW: [u32; 2] = [640, 480];
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "gpu_pipeline.png".to_owned());
    let (device, queue) = support::open_device()?;
    let triangles = support::grid_triangles(SIDE, SIDE);
    let buffer = |size, usage| {
        device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    };
    let usage = Usage::STORAGE | Usage::VERTEX | Usage::COPY_SRC | Usage::COPY_DST;
    let [vertices, noisy] = [(); 2].map(|()| buffer(u64::from(SIDE * SIDE) * STRIDE, usage));
    let pixels = buffer(u64::from(2 * VIEW[0] * VIEW[1] * 4), Usage::MAP_READ | Usage::COPY_DST);
    let shader = support::shader(&device, include_str!("support/gpu_pipeline.wgsl"));
    let surface = support::Generator::new(&device, &shader, &[("SIDE", SIDE.into())], &vertices);
    let renderer = Renderer::new(&device, &shader, &triangles);

    // Once: the topology, the working memory, and the buffer to denoise in place.
    let topology = Topology::new((SIDE * SIDE) as usize, &triangles)?;
    let mesh = Pipelines::new(&device, &queue).prepare(&topology, &Options::default())?;
    let positions = Attribute::new(&vertices, POSITION, STRIDE);
    let denoise = mesh.bind(positions, positions, Some(Attribute::new(&vertices, NORMAL, STRIDE)))?;

    // The frame.
    let mut encoder = device.create_command_encoder(&Default::default());
    surface.record(&mut encoder, SIDE * SIDE);
    encoder.copy_buffer_to_buffer(&vertices, 0, &noisy, 0, None);
    denoise.record(&mut encoder);
    renderer.record(&mut encoder, [&noisy, &vertices], &pixels);
    queue.submit([encoder.finish()]);

    pixels.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    let mut png = png::Encoder::new(std::fs::File::create(&path)?, 2 * VIEW[0], VIEW[1]);
    png.set_color(png::ColorType::Rgba);
    png.write_header()?.write_image_data(&pixels.get_mapped_range(..)?)?;

    let report = mesh.report()?;
    println!("{} faces with noise of {:.2} edge lengths, drawn to {path}", triangles.len() / 3, report.noise);
    support::compare_with_cpu(
        &topology,
        &[[mesh.read(Attribute::new(&noisy, POSITION, STRIDE))?, mesh.read(positions)?]],
    )
}

struct Renderer {
    pipeline: wgpu::RenderPipeline,
    indices: wgpu::Buffer,
    colour: wgpu::Texture,
    depth: wgpu::Texture,
}

impl Renderer {
    fn new(device: &wgpu::Device, module: &wgpu::ShaderModule, triangles: &[u32]) -> Self {
        let texture = |format, usage| {
            device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width: 2 * VIEW[0], height: VIEW[1], depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT | usage,
                view_formats: &[],
                texture_binding_view_dimension: None,
            })
        };
        let depth = texture(wgpu::TextureFormat::Depth32Float, wgpu::TextureUsages::empty());
        let layout = wgpu::VertexBufferLayout {
            array_stride: STRIDE,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3],
        };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(layout)],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMAT.into())],
            }),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: depth.format(),
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            primitive: Default::default(),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let contents = bytemuck::cast_slice(triangles);
        let indices =
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage: Usage::INDEX });
        Self { pipeline, indices, colour: texture(FORMAT, wgpu::TextureUsages::COPY_SRC), depth }
    }

    /// Draws two vertex buffers side by side, and copies the picture to `pixels`.
    fn record(&self, encoder: &mut wgpu::CommandEncoder, views: [&wgpu::Buffer; 2], pixels: &wgpu::Buffer) {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.colour.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::WHITE), store: wgpu::StoreOp::Store },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth.create_view(&Default::default()),
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
        for (left, vertices) in [0, VIEW[0]].into_iter().zip(views) {
            pass.set_viewport(left as f32, 0.0, VIEW[0] as f32, VIEW[1] as f32, 0.0, 1.0);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.draw_indexed(0..self.indices.size() as u32 / 4, 0, 0..1);
        }
        drop(pass);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * self.colour.width()), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: pixels, layout };
        encoder.copy_texture_to_buffer(self.colour.as_image_copy(), destination, self.colour.size());
    }
}
