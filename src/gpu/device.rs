//! Finds adapters, and opens a device for callers who bring none.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::Pipelines;
use super::cache::CacheFile;
use super::memory::stages_in_small_heap;
use super::pipelines::Compiled;
use crate::platform::{block_on, settle};
use crate::stages::{Budget, Program};
use crate::sync::lock;
use crate::{AdapterInfo, Error};

/// The adapters on this machine, best first. `WGPU_BACKEND` in the environment narrows the graphics interfaces.
///
/// ```
/// for adapter in planish::adapters() {
///     println!("{}: {} ({})", adapter.index, adapter.name, adapter.kind);
/// }
/// ```
pub fn adapters() -> Vec<AdapterInfo> {
    let found = block_on(async { Ok(enumerate(wgpu::Backends::all()).await) });
    found.into_iter().flatten().map(|(info, _)| info).collect()
}

/// The percentage of the driver's memory budget beyond which an allocation fails. Left to itself a driver may swap
/// instead, which is far slower than solving in smaller tiles.
const MEMORY_THRESHOLD: u8 = 95;

pub(crate) fn instance_descriptor(backends: wgpu::Backends) -> wgpu::InstanceDescriptor {
    let mut descriptor =
        wgpu::InstanceDescriptor { backends, ..wgpu::InstanceDescriptor::new_without_display_handle() }.with_env();
    // Not before `with_env`, which resets it.
    descriptor.memory_budget_thresholds.for_resource_creation = Some(MEMORY_THRESHOLD);
    descriptor
}

pub(crate) type Found = (AdapterInfo, wgpu::Adapter);

async fn adapters_of(descriptor: wgpu::InstanceDescriptor) -> Vec<wgpu::Adapter> {
    let instance = wgpu::Instance::new(descriptor);
    // A browser shows only one, and on a laptop that is the weaker unless it is asked.
    if cfg!(target_family = "wasm") {
        let wish = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        return instance.request_adapter(&wish).await.into_iter().collect();
    }
    instance.enumerate_adapters(wgpu::Backends::all()).await
}

async fn enumerate(backends: wgpu::Backends) -> Vec<Found> {
    let mut found = adapters_of(instance_descriptor(backends)).await;
    // wgpu holds an upload to the threshold of that small heap, and loses the device if it fails. With no threshold,
    // what does not fit there goes to the host's memory.
    if found.iter().any(stages_in_small_heap) {
        let unbounded = wgpu::InstanceDescriptor {
            memory_budget_thresholds: Default::default(),
            ..instance_descriptor(wgpu::Backends::VULKAN)
        };
        let mut twins = adapters_of(unbounded).await;
        for adapter in found.iter_mut().filter(|adapter| stages_in_small_heap(adapter)) {
            if let Some(twin) = twins.iter().position(|twin| twin.get_info() == adapter.get_info()) {
                *adapter = twins.remove(twin);
            }
        }
    }
    found.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS));
    let rank = |info: &wgpu::AdapterInfo| match info.device_type {
        wgpu::DeviceType::DiscreteGpu => (0, "discrete"),
        wgpu::DeviceType::IntegratedGpu => (1, "integrated"),
        wgpu::DeviceType::VirtualGpu => (2, "virtual"),
        wgpu::DeviceType::Other => (3, "other"),
        wgpu::DeviceType::Cpu => (4, "software"),
    };
    // OpenGL comes last, so that an index means the same with and without it.
    found.sort_by_key(|adapter| (adapter.get_info().backend == wgpu::Backend::Gl, rank(&adapter.get_info())));
    let describe = |(index, adapter): (usize, wgpu::Adapter)| {
        let info = adapter.get_info();
        let driver = format!("{} {}", info.driver, info.driver_info).trim().to_owned();
        let (kind, software) = (rank(&info).1, info.device_type == wgpu::DeviceType::Cpu);
        // Browsers withhold the name.
        let name = if info.name.is_empty() { "the browser's GPU".to_owned() } else { info.name };
        (AdapterInfo { index, name, api: info.backend.to_str(), kind, driver, software }, adapter)
    };
    found.into_iter().enumerate().map(describe).collect()
}

/// On Linux every GPU driver works through a device file. Without one, loading the Vulkan drivers to find only a
/// software adapter would take longer than denoising a small mesh.
fn may_have_gpu() -> bool {
    const DEVICE_FILES: [&str; 10] =
        ["dri", "nvidia", "nvgpu", "nvhost", "nvmap", "dxg", "mali", "kgsl", "galcore", "pvr"];
    let is_gpu =
        |file: std::fs::DirEntry| DEVICE_FILES.iter().any(|name| file.file_name().to_string_lossy().starts_with(name));
    !cfg!(target_os = "linux") || std::fs::read_dir("/dev").map_or(true, |files| files.flatten().any(is_gpu))
}

/// A device that the library opened, and whose handlers it may therefore set.
#[derive(Debug)]
pub(crate) struct Device {
    pub info: AdapterInfo,
    pub pipelines: Pipelines,
    pub budget: Budget,
    cache: Option<CacheFile>,
    /// The first error that the handlers have heard of.
    failure: Arc<Mutex<Option<Error>>>,
    #[cfg(test)]
    pub fault: Option<super::session::InjectedFault>,
}

impl Device {
    /// `cache` is a folder for compiled pipelines.
    pub async fn open((info, adapter): &Found, cache: Option<&Path>) -> Result<Self, Error> {
        Self::with_limits(info.clone(), adapter, adapter.limits(), cache).await
    }

    pub async fn with_limits(
        info: AdapterInfo,
        adapter: &wgpu::Adapter,
        required_limits: wgpu::Limits,
        cache: Option<&Path>,
    ) -> Result<Self, Error> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("planish"),
            required_features: adapter.features() & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::PIPELINE_CACHE),
            required_limits,
            ..Default::default()
        };
        let (device, queue) =
            adapter.request_device(&descriptor).await.map_err(|error| Error::Device(error.to_string()))?;
        let failure = Arc::new(Mutex::new(None));
        let [on_error, on_loss] = [failure.clone(), failure.clone()];
        device.on_uncaptured_error(Arc::new(move |error| _ = lock(&on_error).get_or_insert(translate(&error))));
        // A loss explains whatever failed before it was noticed.
        device.set_device_lost_callback(move |_, why| {
            let colon = if why.is_empty() { "" } else { ": " };
            *lock(&on_loss) = Some(Error::Device(format!("the device was lost{colon}{why}")));
        });
        let cache = cache.and_then(|folder| CacheFile::open(folder, &adapter.get_info(), &device));
        let mut pipelines = Pipelines::new(&device, &queue);
        pipelines.cache = cache.as_ref().map(|file| file.cache.clone());
        Ok(Self {
            info,
            pipelines,
            budget: Budget::of(&device).with_memory(super::memory::own_bytes(adapter)),
            cache,
            failure,
            #[cfg(test)]
            fault: None,
        })
    }

    /// The kernels of a program.
    pub async fn compile(&self, program: &Program) -> Result<HashMap<&'static str, Compiled>, Error> {
        let before = self.pipelines.compiled_count();
        let compiled = self.pipelines.compile(program).await?;
        self.cache.iter().filter(|_| compiled.len() > before).for_each(CacheFile::save);
        Ok(compiled)
    }

    /// The cause of a failed run.
    pub fn explain(&self, symptom: Error) -> Error {
        if let Error::Device(_) = symptom {
            settle(&self.pipelines.device);
            return self.check().err().unwrap_or(symptom);
        }
        symptom
    }

    /// Fails if the device has. Running out of memory is told only once, as a smaller run may succeed.
    pub fn check(&self) -> Result<(), Error> {
        let mut failure = lock(&self.failure);
        failure.take_if(|error| *error == Error::OutOfDeviceMemory).or_else(|| failure.clone()).map_or(Ok(()), Err)
    }
}

/// The best hardware GPU, if there is one. OpenGL is not searched: it is slow to start, and what only it can drive is
/// seldom faster than the CPU.
pub(crate) async fn find_hardware() -> Result<Found, Error> {
    let found = if may_have_gpu() { enumerate(wgpu::Backends::PRIMARY).await } else { Vec::new() };
    found.into_iter().find(|(info, _)| !info.software).ok_or(Error::NoAdapter)
}

/// The adapter with an index or a part of a name, or else the best.
pub(crate) async fn find(wanted: Option<&str>) -> Result<Found, Error> {
    let mut found = enumerate(wgpu::Backends::all()).await;
    let index = match wanted {
        _ if found.is_empty() => return Err(Error::NoAdapter),
        None => found.iter().position(|(info, _)| !info.software).unwrap_or(0),
        Some(wanted) => {
            let by_index = wanted.parse().ok().filter(|&index: &usize| index < found.len());
            let by_name =
                || found.iter().position(|(info, _)| info.name.to_lowercase().contains(&wanted.to_lowercase()));
            // A digit or two is an index, even if some name holds them.
            let is_index = wanted.len() <= 2 && wanted.parse::<usize>().is_ok();
            (if is_index { by_index } else { by_name() }).ok_or_else(|| Error::UnknownAdapter {
                wanted: wanted.to_owned(),
                available: found.iter().map(|(info, _)| format!("{} {}", info.index, info.name)).collect(),
            })?
        }
    };
    Ok(found.swap_remove(index))
}

pub(super) fn translate(error: &wgpu::Error) -> Error {
    match error {
        wgpu::Error::OutOfMemory { .. } => Error::OutOfDeviceMemory,
        other => Error::Device(other.to_string().split_whitespace().collect::<Vec<_>>().join(" ")),
    }
}
