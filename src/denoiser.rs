//! The library's front door: meshes in host memory, on whichever back end.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::OnceLock;

use rayon::prelude::*;

use crate::choice::gpu_is_faster;
use crate::coordinate::{Coordinate, is_finite, widen};
use crate::gpu::device::{Device, Found, find, find_hardware};
use crate::platform::{Instant, block_on};
use crate::stages::{Budget, Measures, Program};
use crate::tiles::{self, Assembly, Engine, Frame, OnProgress, Plan, Tally};
use crate::topology::NONE;
use crate::{AdapterInfo, Backend, Denoised, Error, MeshInfo, Options, Progress, Topology, Warning, guarantees};

/// Denoises one mesh, on the back end that should finish first.
///
/// `positions` holds x, y and z of each vertex, and `triangles` three vertex indices for each face. Coincident vertices
/// are solved as one, winding may be inconsistent, and vertices that are unused or not finite are passed through.
/// The [crate's documentation](crate) has an example.
///
/// # Errors
/// If an option or an index is out of range, or there is no triangle.
pub fn denoise<T: Coordinate>(positions: &[T], triangles: &[u32], options: &Options) -> Result<Denoised<T>, Error> {
    Denoiser::new(Backend::Auto, None)?.denoise(positions, triangles, options)
}

/// Measures a mesh's size, faults and noise, on the CPU.
///
/// ```
/// let square = [0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 4.0, 0.0, 3.0, 4.0, 0.0];
/// let info = planish::inspect(&square, &[0, 1, 2, 2, 1, 3])?;
/// assert_eq!((info.bbox_diagonal, info.findings.boundary_edges), (5.0, 4));
/// # Ok::<(), planish::Error>(())
/// ```
///
/// # Errors
/// If an index is out of range, or there is no triangle.
pub fn inspect<T: Coordinate>(positions: &[T], triangles: &[u32]) -> Result<MeshInfo, Error> {
    let (topology, options) = (Topology::disposable(positions, triangles)?, Options::default());
    let frame = Frame::new(&topology, positions, &options)?;
    let mut plan = Plan::new(&frame, Budget::CPU, None);
    let survey = block_on(plan.survey(&mut Engine::cpu(), &frame, &mut |_| ControlFlow::Continue(())))?;
    let measures = survey.measures(&frame.program);
    let bounds = (positions.as_chunks().0.par_iter().zip(&topology.vertex_of))
        .filter(|&(&point, &vertex)| vertex != NONE && is_finite(point))
        .map(|(&point, _)| widen(point).map(|x| (x, x)))
        .reduce_with(|a, b| [0, 1, 2].map(|axis| (a[axis].0.min(b[axis].0), a[axis].1.max(b[axis].1))));
    Ok(MeshInfo {
        vertices: topology.vertex_count(),
        triangles: topology.triangle_count(),
        bbox_diagonal: bounds.iter().flatten().fold(0.0, |diagonal, (low, high)| f64::hypot(diagonal, high - low)),
        mean_edge_length: frame.mean_edge_length(measures),
        noise: measures.noise,
        noise_width: measures.noise_width(frame.unit),
        step_height: measures.step_height(frame.unit),
        findings: frame.findings(survey.findings, measures),
    })
}

/// A back end, set up once for any number of meshes, from any number of threads.
///
/// The CPU back end runs on the current [rayon](https://docs.rs/rayon) pool, and gives the same bits on any number of
/// threads.
///
/// ```
/// use planish::{Backend, Denoiser, Error, Options};
/// use std::ops::ControlFlow;
///
/// let square = [0.0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0];
/// let denoiser = Denoiser::new(Backend::Cpu, None)?;
/// let halfway = denoiser.denoise_with_progress(&square, &[0, 1, 2, 2, 1, 3], &Options::default(), |progress| {
///     if progress.fraction < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// });
/// assert_eq!(halfway.unwrap_err(), Error::Cancelled);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Denoiser {
    /// The hardware GPU that [`Backend::Auto`] may take, if it has the choice. It is looked for when a mesh needs it.
    pub(crate) candidate: Option<OnceLock<Option<Found>>>,
    /// The device, or why it could not be opened.
    pub(crate) device: OnceLock<Result<Device, Error>>,
    /// Whether the CPU takes over from a GPU that fails.
    pub(crate) fall_back: bool,
    /// A folder for compiled pipelines.
    cache: Option<PathBuf>,
}

impl Denoiser {
    /// `adapter` is an index into [`adapters`](crate::adapters) or a part of a name. [`Backend::Auto`] takes the adapter
    /// that is named even if it is a software one, and [`Backend::Cpu`] ignores it.
    ///
    /// # Errors
    /// [`Error::NoAdapter`], [`Error::UnknownAdapter`] or [`Error::Device`], if a GPU was asked for and cannot be had.
    pub fn new(backend: Backend, adapter: Option<&str>) -> Result<Self, Error> {
        Self::with_cache(backend, adapter, None)
    }

    /// [`new`](Self::new) for a browser, where a GPU can be had in no other way. [`Backend::Auto`] opens a hardware GPU
    /// at once if there is one, and then uses it for meshes of any size.
    ///
    /// ```
    /// use planish::{Backend, Denoiser, Options, Topology};
    /// use std::ops::ControlFlow::Continue;
    ///
    /// # pollster::block_on(async {
    /// let tent = [0.0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.5];
    /// let topology = Topology::welded(&tent, &[0, 1, 2, 2, 1, 3])?;
    /// let denoiser = Denoiser::new_async(Backend::Gpu, None).await?;
    /// let clean = denoiser.denoise_frame_async(&topology, &tent, &Options::default(), |_| Continue(())).await?;
    /// assert_eq!(clean.report.backend, Backend::Gpu);
    /// # Ok::<(), planish::Error>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub async fn new_async(backend: Backend, adapter: Option<&str>) -> Result<Self, Error> {
        let mut denoiser = Self::open(backend, adapter, None).await?;
        if denoiser.candidate.take().is_some()
            && let Ok(found) = find_hardware().await
        {
            denoiser.device = Device::open(&found, None).await.into();
        }
        Ok(denoiser)
    }

    pub(crate) fn with_cache(backend: Backend, adapter: Option<&str>, cache: Option<PathBuf>) -> Result<Self, Error> {
        block_on(Self::open(backend, adapter, cache))
    }

    async fn open(backend: Backend, adapter: Option<&str>, cache: Option<PathBuf>) -> Result<Self, Error> {
        let (candidate, device) = match (backend, adapter) {
            (Backend::Cpu, _) => (None, OnceLock::new()),
            (Backend::Auto, None) => (Some(OnceLock::new()), OnceLock::new()),
            _ => (None, Ok(Device::open(&find(adapter).await?, cache.as_deref()).await?).into()),
        };
        Ok(Self { candidate, device, fall_back: backend == Backend::Auto, cache })
    }

    /// The adapter in use, or `None` on the CPU back end. [`Backend::Auto`] uses its adapter only for meshes that are
    /// large enough to gain from it.
    pub fn adapter(&self) -> Option<&AdapterInfo> {
        match (self.device.get(), &self.candidate) {
            (Some(device), _) => device.as_ref().ok().map(|device| &device.info),
            (None, candidate) => candidate.as_ref()?.get_or_init(hardware).as_ref().map(|(info, _)| info),
        }
    }

    /// The back end as far as it is known before a mesh is.
    #[cfg(feature = "large")]
    pub(crate) fn backend(&self) -> Backend {
        match (&self.candidate, self.device.get()) {
            (Some(_), _) => Backend::Auto,
            (None, Some(_)) => Backend::Gpu,
            (None, None) => Backend::Cpu,
        }
    }

    /// The device that so many faces should run on, if any.
    pub(crate) fn device_for(&self, program: &Program, faces: usize) -> Option<Result<&Device, &Error>> {
        self.device_against(rayon::current_num_threads(), program, faces)
    }

    fn device_against(&self, threads: usize, program: &Program, faces: usize) -> Option<Result<&Device, &Error>> {
        let Some(candidate) = &self.candidate else { return self.device.get().map(Result::as_ref) };
        let wins = |adapter| gpu_is_faster(program.traffic(faces), threads, adapter);
        let found =
            wins(None).then(|| candidate.get_or_init(hardware))?.as_ref().filter(|(info, _)| wins(Some(info)))?;
        Some(self.device.get_or_init(|| block_on(Device::open(found, self.cache.as_deref()))).as_ref())
    }

    /// Opens the device and compiles for it, if so many faces will run there. A failure shows again in the run.
    pub(crate) fn warm_up(&self, options: &Options, faces: usize) {
        if (self.candidate.is_some() || self.device.get().is_some()) && options.validate().is_ok() {
            let program = Program::new(options, 1.0, false);
            if let Some(Ok(device)) = self.device_for(&program, faces) {
                let _ = block_on(device.compile(&program));
            }
        }
    }

    /// As the function [`denoise`], on this back end.
    ///
    /// # Errors
    /// As [`denoise`]. With [`Backend::Gpu`], also if the device fails.
    pub fn denoise<T: Coordinate>(
        &self,
        positions: &[T],
        triangles: &[u32],
        options: &Options,
    ) -> Result<Denoised<T>, Error> {
        self.denoise_with_progress(positions, triangles, options, |_| ControlFlow::Continue(()))
    }

    /// As [`denoise`](Self::denoise). `progress` is called often, on the calling thread, and can stop the run.
    ///
    /// # Errors
    /// As [`denoise`](Self::denoise), or [`Error::Cancelled`].
    pub fn denoise_with_progress<T: Coordinate>(
        &self,
        positions: &[T],
        triangles: &[u32],
        options: &Options,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Denoised<T>, Error> {
        self.denoise_for_storage(positions, triangles, options, &as_returned, &mut progress)
    }

    /// The same, for a caller who will round the result as `stored` does.
    pub(crate) fn denoise_for_storage<T: Coordinate>(
        &self,
        positions: &[T],
        triangles: &[u32],
        options: &Options,
        stored: Stored<T>,
        progress: OnProgress,
    ) -> Result<Denoised<T>, Error> {
        options.validate()?;
        let start = Instant::now();
        let warm_up = || self.warm_up(options, triangles.len() / 3);
        let topology = rayon::join(warm_up, || Topology::disposable(positions, triangles)).1?;
        let sorting = start.elapsed().as_secs_f64();
        let mut denoised = block_on(self.solve(&topology, positions, options, stored, progress))?;
        denoised.report.seconds.topology += sorting;
        denoised.report.seconds.total += sorting;
        Ok(denoised)
    }

    /// Denoises one frame of positions over a prepared [`Topology`], which has an example.
    ///
    /// # Errors
    /// As [`denoise_with_progress`](Self::denoise_with_progress), or if the frame has another number of vertices.
    pub fn denoise_frame<T: Coordinate>(
        &self,
        topology: &Topology,
        positions: &[T],
        options: &Options,
        progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Denoised<T>, Error> {
        block_on(self.denoise_frame_async(topology, positions, options, progress))
    }

    /// [`denoise_frame`](Self::denoise_frame) for a browser, where it yields while the GPU works. The host's work is
    /// done as the future is polled, and elsewhere so is the waiting. [`new_async`](Self::new_async) has an example.
    ///
    /// # Errors
    /// As [`denoise_frame`](Self::denoise_frame).
    pub async fn denoise_frame_async<T: Coordinate>(
        &self,
        topology: &Topology,
        positions: &[T],
        options: &Options,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Denoised<T>, Error> {
        self.solve(topology, positions, options, &as_returned, &mut progress).await
    }

    async fn solve<T: Coordinate>(
        &self,
        topology: &Topology,
        positions: &[T],
        options: &Options,
        stored: Stored<'_, T>,
        progress: OnProgress<'_>,
    ) -> Result<Denoised<T>, Error> {
        let start = Instant::now();
        let frame = Frame::new(topology, positions, options)?;
        let (mut assembly, mut tally) = self.run(&frame, None, Plan::solve, progress).await?;
        let written = &mut |assembly: &Assembly| stored(assembly.moved(&frame, positions));
        tally.warnings.extend(guarantees::keep(&frame, &mut assembly, written, progress)?);
        tiles::report_progress(progress, 1.0)?;
        let adapter = tally.gpu.and_then(|_| self.adapter().cloned());
        let mut denoised = assembly.finish(&frame, positions, tally, adapter);
        denoised.report.seconds.total = start.elapsed().as_secs_f64();
        Ok(denoised)
    }

    /// Surveys or solves a frame on the back end that suits it. The tally has that one's counts and warnings.
    pub(crate) async fn run<T>(
        &self,
        frame: &Frame<'_>,
        measures: Option<Measures>,
        pass: impl Pass<T>,
        on_progress: OnProgress<'_>,
    ) -> Result<(T, Tally), Error> {
        tiles::report_progress(on_progress, 0.0)?;
        // A run that starts again does not go back.
        let mut fraction = 0f32;
        let on_progress: OnProgress = &mut |progress| {
            fraction = fraction.max(progress.fraction);
            on_progress(Progress { fraction })
        };
        let faces = frame.surface_faces.unwrap_or(frame.topology.faces.all.len());
        let fell_back = |error: &Error, midway| vec![Warning::FellBack { cause: error.to_string(), midway }];
        let warnings = match self.device_against(frame.threads, &frame.program, faces) {
            Some(Ok(device)) => match on_gpu(device, frame, measures, &pass, on_progress).await {
                Err(error) if error != Error::Cancelled && self.fall_back => fell_back(&error, true),
                outcome => return outcome,
            },
            Some(Err(error)) => fell_back(error, false),
            None => Vec::new(),
        };
        let outcome =
            pass(&mut Plan::new(frame, Budget::CPU, measures), &mut Engine::cpu(), frame, on_progress).await?;
        Ok((outcome, Tally { warnings, ..Tally::default() }))
    }
}

/// Turns vertices into those that a reader of the result would find.
type Stored<'a, T> = &'a (dyn Fn(Vec<[T; 3]>) -> Vec<[f64; 3]> + Sync);

fn as_returned<T: Coordinate>(points: Vec<[T; 3]>) -> Vec<[f64; 3]> {
    points.into_iter().map(widen).collect()
}

/// [`Plan::survey`] or [`Plan::solve`].
pub(crate) trait Pass<T>:
    AsyncFn(&mut Plan, &mut Engine<'_>, &Frame<'_>, OnProgress<'_>) -> Result<T, Error>
{
}

impl<T, F: AsyncFn(&mut Plan, &mut Engine<'_>, &Frame<'_>, OnProgress<'_>) -> Result<T, Error>> Pass<T> for F {}

fn hardware() -> Option<Found> {
    block_on(find_hardware()).ok()
}

/// Halves the memory that it asks for until the device has it.
async fn on_gpu<T>(
    device: &Device,
    frame: &Frame<'_>,
    measures: Option<Measures>,
    pass: impl Pass<T>,
    on_progress: OnProgress<'_>,
) -> Result<(T, Tally), Error> {
    let mut budget = device.budget;
    loop {
        let (mut plan, mut engine) = (Plan::new(frame, budget, measures), Engine::gpu(device));
        let ran_out = budget.total_bytes < u64::MAX;
        match pass(&mut plan, &mut engine, frame, on_progress).await.map_err(|error| device.explain(error)) {
            Err(Error::OutOfDeviceMemory) => budget.total_bytes = plan.bytes(frame) / 2,
            Err(Error::TooLarge { .. }) if ran_out => return Err(Error::OutOfDeviceMemory),
            Err(error) => return Err(error),
            Ok(outcome) => {
                let slow = device.info.software.then(|| Warning::SoftwareAdapter { name: device.info.name.clone() });
                let cut = ran_out.then_some(Warning::SmallerTiles { tiles: plan.tiling.tiles });
                let warnings = slow.into_iter().chain(cut).collect();
                return Ok((outcome, Tally { gpu: engine.counts(), warnings, ..Tally::default() }));
            }
        }
    }
}
