//! Times both back ends on a generated mesh.

use std::f64::consts::TAU;
use std::time::Instant;

use rayon::prelude::*;
use serde::Serialize;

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
    /// Of the generated mesh.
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
    /// The fastest of three runs.
    pub seconds: f64,
    /// That the mesh was cut into.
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
    let (positions, triangles) = rough_ring(faces.unwrap_or(usual));
    let options = Options::default();
    let time = |backend: Backend| {
        let start = Instant::now();
        let denoiser = Denoiser::with_cache(backend, adapter, cache_folder())?;
        denoiser.warm_up(&options, triangles.len() / 3);
        let (start_seconds, mut seconds, mut tiles) = (start.elapsed().as_secs_f64(), f64::MAX, 0);
        for _ in 0..RUNS {
            let start = Instant::now();
            tiles = denoiser.denoise(&positions, &triangles, &options)?.report.tiles;
            seconds = seconds.min(start.elapsed().as_secs_f64());
        }
        Ok(Timing { backend: backend.name(), adapter: denoiser.adapter().cloned(), start_seconds, seconds, tiles })
    };
    let backends = [Backend::Cpu].into_iter().chain(found.map(|_| Backend::Gpu)).map(time);
    Ok(Benchmark {
        triangles: triangles.len() / 3,
        threads: rayon::current_num_threads(),
        backends: backends.collect::<Result<_, Error>>()?,
    })
}

/// A ring with a flat side, whose vertices are off by up to a third of an edge.
fn rough_ring(faces: usize) -> (Vec<f32>, Vec<u32>) {
    let across = (faces / 6).isqrt().max(3);
    let around = (faces / (2 * across)).max(3);
    let point = |vertex: usize| {
        let [u, v] =
            [(vertex / across) as f64 / around as f64, (vertex % across) as f64 / across as f64].map(|t| t * TAU);
        let hash = (0..2).fold(vertex as u64, |x, _| (x ^ x >> 29).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let noise = (hash as f64 / u64::MAX as f64 - 0.5) * 0.7 * TAU / across as f64;
        let radius = if v.sin() > 0.8 { 0.8 / v.sin() } else { 1.0 } + noise;
        let outward = 3.0 + radius * v.cos();
        [outward * u.cos(), outward * u.sin(), radius * v.sin()].map(|x| x as f32)
    };
    let cell = |vertex: usize| {
        let at = |i: usize, j: usize| ((vertex / across + i) % around * across + (vertex + j) % across) as u32;
        [at(0, 0), at(1, 0), at(1, 1), at(0, 0), at(1, 1), at(0, 1)]
    };
    let vertices = (0..around * across).into_par_iter();
    let (points, cells): (Vec<_>, Vec<_>) = vertices.map(|vertex| (point(vertex), cell(vertex))).unzip();
    (points.into_flattened(), cells.into_flattened())
}
