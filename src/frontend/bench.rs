//! Times both back ends on generated scans.

use std::time::Instant;

use serde::Serialize;

use super::rough_ring::{Noise, rough_ring};
use super::set_up::cache_folder;
use crate::gpu::device::find;
use crate::platform::block_on;
use crate::{AdapterInfo, Backend, Denoiser, Error, Options};

const FACES: usize = 4_000_000;
/// A software adapter would take minutes over more.
const SOFTWARE_FACES: usize = 100_000;
const RUNS: usize = 3;

/// What [`bench`] measured.
#[derive(Debug, Serialize)]
pub struct Benchmark {
    /// Of each generated scan.
    pub triangles: usize,
    /// That the host's work and the CPU back end are spread over.
    pub threads: usize,
    /// The CPU's, then the GPU's if there is an adapter.
    pub backends: Vec<Timing>,
}

/// One back end's times, from memory to memory.
#[derive(Debug, Serialize)]
pub struct Timing {
    /// `cpu` or `gpu`.
    pub backend: &'static str,
    /// Of the GPU back end.
    pub adapter: Option<AdapterInfo>,
    /// Opening the device and compiling for it.
    pub start_seconds: f64,
    /// On white noise: the fastest of three runs, or the only one on a software adapter.
    pub seconds: f64,
    /// The same on lumps, as photogrammetry leaves them.
    pub lumps_seconds: f64,
    /// The same on steps, as a segmentation has them.
    pub steps_seconds: f64,
    /// That each scan was cut into.
    pub tiles: usize,
}

/// Denoises about so many `faces` with the default options. `adapter` is as in [`Denoiser::new`].
///
/// # Errors
/// If the adapter that is named is not there, or the device fails.
pub fn bench(faces: Option<usize>, adapter: Option<&str>) -> Result<Benchmark, Error> {
    let found = match block_on(find(adapter)) {
        Err(Error::NoAdapter) if adapter.is_none() => None,
        found => Some(found?.0),
    };
    let usual = if found.as_ref().is_some_and(|info| info.software) { SOFTWARE_FACES } else { FACES };
    let scans = [Noise::White, Noise::Lumps, Noise::Steps].map(|noise| rough_ring(faces.unwrap_or(usual), noise));
    let (options, triangles) = (Options::default(), scans[0].1.len() / 3);
    let time = |backend: Backend| {
        let start = Instant::now();
        let denoiser = Denoiser::with_cache(backend, adapter, cache_folder())?;
        denoiser.warm_up(&options, triangles);
        let (start_seconds, mut best, mut tiles) = (start.elapsed().as_secs_f64(), [f64::MAX; 3], 0);
        let adapter = denoiser.adapter().cloned();
        for _ in 0..if adapter.as_ref().is_some_and(|info| info.software) { 1 } else { RUNS } {
            for ((positions, triangles), best) in scans.iter().zip(&mut best) {
                let start = Instant::now();
                tiles = denoiser.denoise(positions, triangles, &options)?.report.tiles;
                *best = best.min(start.elapsed().as_secs_f64());
            }
        }
        let [seconds, lumps_seconds, steps_seconds] = best;
        Ok(Timing { backend: backend.name(), adapter, start_seconds, seconds, lumps_seconds, steps_seconds, tiles })
    };
    let backends = [Backend::Cpu].into_iter().chain(found.map(|_| Backend::Gpu)).map(time);
    Ok(Benchmark {
        triangles,
        threads: rayon::current_num_threads(),
        backends: backends.collect::<Result<_, Error>>()?,
    })
}
