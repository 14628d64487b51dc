//! The compiled shaders of one device.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::Mesh;
use crate::platform::block_on;
use crate::schedule::{Access, Kernel};
use crate::stages::Program;
use crate::sync::lock;
use crate::{Error, Options, Topology};

/// That of `sizes` in `shaders/common.wgsl`, which every kernel has.
pub(crate) const SIZES_BINDING: u32 = 15;

/// The shaders, compiled for the application's device when a mesh first needs them.
///
/// Clones share them, and any number of threads may prepare meshes at once. No optional feature is needed, and the
/// device's error and device-lost handlers are left alone. See the [module](super) for an example.
#[derive(Clone, Debug)]
pub struct Pipelines {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    compiled: Arc<Mutex<HashMap<&'static str, Compiled>>>,
    pub(super) cache: Option<wgpu::PipelineCache>,
}

#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub pipeline: wgpu::ComputePipeline,
    pub layout: wgpu::BindGroupLayout,
}

impl Pipelines {
    /// Keeps handles to the device and its queue. The queue is used to prepare meshes and to read back, never to record.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { device: device.clone(), queue: queue.clone(), compiled: Arc::default(), cache: None }
    }

    /// Uploads a topology and allocates all the working memory that `options` need.
    ///
    /// The mesh is solved in one piece: `tile_faces` and `keep_normals` have no effect, and `memory` is only a limit.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if the mesh passes a limit of the device or `options.memory`, [`Error::OutOfDeviceMemory`],
    /// or an error in the options.
    pub fn prepare(&self, topology: &Topology, options: &Options) -> Result<Mesh, Error> {
        block_on(self.prepare_async(topology, options))
    }

    /// [`prepare`](Self::prepare), without blocking on the device.
    ///
    /// # Errors
    /// As [`prepare`](Self::prepare).
    pub async fn prepare_async(&self, topology: &Topology, options: &Options) -> Result<Mesh, Error> {
        Mesh::prepare(self, topology, options).await
    }

    /// The kernels of a program. Those that are new are compiled on all threads.
    pub(super) async fn compile(&self, program: &Program) -> Result<HashMap<&'static str, Compiled>, Error> {
        let mut new: HashMap<&str, &Kernel> =
            program.schedule.steps().iter().map(|step| (step.kernel.name, step.kernel)).collect();
        let mut compiled = lock(&self.compiled).clone();
        new.retain(|name, _| !compiled.contains_key(name));
        let compile = |(name, kernel)| (name, self.guarded(move || compile(&self.device, self.cache.as_ref(), kernel)));
        for (name, outcome) in new.into_par_iter().map(compile).collect::<Vec<_>>() {
            compiled.insert(name, outcome.await?);
        }
        lock(&self.compiled).extend(compiled.clone());
        Ok(compiled)
    }

    pub(super) fn compiled_count(&self) -> usize {
        lock(&self.compiled).len()
    }

    /// Runs `create` at once, and turns what the device says of it into an error instead of a call to its handler.
    pub(super) fn guarded<T, F: FnOnce() -> T>(&self, create: F) -> impl Future<Output = Result<T, Error>> + use<T, F> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let [validation, internal, memory] =
            [Validation, Internal, OutOfMemory].map(|f| self.device.push_error_scope(f));
        let (created, outcomes) = (create(), [memory.pop(), internal.pop(), validation.pop()]);
        async move {
            for outcome in outcomes {
                if let Some(error) = outcome.await {
                    return Err(super::device::translate(&error));
                }
            }
            Ok(created)
        }
    }
}

fn compile(device: &wgpu::Device, cache: Option<&wgpu::PipelineCache>, kernel: &Kernel) -> Compiled {
    let label = Some(kernel.name);
    let entries: Vec<_> = ((0..).zip(kernel.bindings).chain([(SIZES_BINDING, &Access::Uniform)]))
        .map(|(binding, access)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: match access {
                    Access::Uniform => wgpu::BufferBindingType::Uniform,
                    storage => wgpu::BufferBindingType::Storage { read_only: !storage.writes() },
                },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        })
        .collect();
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
    let source = wgpu::ShaderSource::Wgsl(kernel.source().into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        })),
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
        entry_point: Some("main"),
        compilation_options: Default::default(),
        cache,
    });
    Compiled { pipeline, layout }
}
