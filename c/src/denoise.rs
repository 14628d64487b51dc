//! The calls that denoise.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;

use bytemuck::Pod;
use planish::{Coordinate, Denoised, Error, Options, Progress, Topology};

use crate::buffers::{planish_indices, planish_positions, with_points};
use crate::denoiser::planish_denoiser;
use crate::growing;
use crate::options::planish_options;
use crate::report::planish_report;
use crate::status::{Outcome, guard, planish_status, required};
use crate::topology::planish_topology;

/// Denoises a mesh. Coincident vertices are solved as one, winding may be inconsistent, and vertices that are unused or
/// not finite are passed through.
///
/// `output` has the format and the count of `input`. It may be the same, or overlap it in any way. Only its positions
/// are written, and only if the call succeeds. `options` and `report` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_denoise(
    denoiser: *const planish_denoiser,
    input: *const planish_positions,
    indices: *const planish_indices,
    options: *const planish_options,
    output: *const planish_positions,
    report: *mut planish_report,
) -> planish_status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let triangles = required("indices", indices)?.read()?;
        Call::new(denoiser, input, options, output, report)?.run(Faces::Indices(&triangles))
    })
}

/// As planish_denoise, for one of many frames that share a topology.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_denoise_frame(
    denoiser: *const planish_denoiser,
    input: *const planish_positions,
    topology: *const planish_topology,
    options: *const planish_options,
    output: *const planish_positions,
    report: *mut planish_report,
) -> planish_status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let topology = &required("topology", topology)?.0;
        Call::new(denoiser, input, options, output, report)?.run(Faces::Prepared(topology))
    })
}

#[derive(Clone, Copy)]
enum Faces<'a> {
    Indices(&'a [u32]),
    Prepared(&'a Topology),
}

/// Arguments whose pointers are valid.
struct Call<'a> {
    on: &'a planish_denoiser,
    input: &'a planish_positions,
    output: &'a planish_positions,
    given: planish_options,
    options: Options,
    /// With its size.
    report: Option<(*mut planish_report, usize)>,
}

impl Call<'_> {
    /// # Safety
    /// Each pointer is null or valid, as are those that it leads to, until the call has run.
    unsafe fn new(
        denoiser: *const planish_denoiser,
        input: *const planish_positions,
        options: *const planish_options,
        output: *const planish_positions,
        report: *mut planish_report,
    ) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            let (on, input, output) =
                (required("denoiser", denoiser)?, required("input", input)?, required("output", output)?);
            let size = (!report.is_null()).then(|| growing::size_of_theirs(report)).transpose()?;
            let (given, options) = planish_options::read(options)?;
            Ok(Self { on, input, output, given, options, report: size.map(|size| (report, size)) })
        }
    }

    /// Returns the warnings.
    fn run(self, faces: Faces) -> Outcome<String> {
        // SAFETY: the promise made to `new`.
        with_points!(unsafe { self.input.read("input") }?, |positions| self.run_on(&positions, faces))
    }

    fn run_on<T: Coordinate + Pod>(&self, positions: &[T], faces: Faces) -> Outcome<String> {
        // SAFETY: the promise made to `new`.
        unsafe { self.output.check_output::<T>(self.input) }?;
        let (denoiser, options) = (&self.on.denoiser, &self.options);
        let Denoised { positions, report, .. } = self.with_progress(|progress| match faces {
            Faces::Indices(triangles) => denoiser.denoise_with_progress(positions, triangles, options, progress),
            Faces::Prepared(topology) => denoiser.denoise_frame(topology, positions, options, progress),
        })?;
        // SAFETY: as above. The input has been copied, so nothing else uses its bytes.
        unsafe {
            self.output.write(&positions)?;
            self.report.inspect(|&(theirs, size)| growing::write(theirs, size, &(&report).into()));
        }
        Ok(report.typed_warnings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
    }

    /// The work goes to the denoiser's threads, and never waits for the callback, which stays on the caller's.
    fn with_progress<T: Send>(
        &self,
        work: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let pool = self.on.threads.pool();
        let Some(callback) = self.given.progress else {
            return pool.install(|| work(&mut |_| ControlFlow::Continue(())));
        };
        let (cancelled, mut outcome) = (&AtomicBool::new(false), Err(Error::Cancelled));
        pool.in_place_scope(|scope| {
            let ((tell, told), outcome) = (mpsc::channel(), &mut outcome);
            scope.spawn(move |_| {
                *outcome = work(&mut |progress| {
                    let _ = tell.send(progress.fraction);
                    if cancelled.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                });
            });
            while let Ok(fraction) = told.recv() {
                let latest = told.try_iter().last().unwrap_or(fraction);
                // SAFETY: the promise made to `new`.
                if unsafe { callback(self.given.user_data, latest) } == 0 {
                    return cancelled.store(true, Relaxed);
                }
            }
        });
        if cancelled.load(Relaxed) { Err(Error::Cancelled) } else { outcome }
    }
}
