//! Runs a job on this machine.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use super::{Job, Lease, Resources};
use crate::command::{Failure, Finished, Paths};
use crate::files::parts::WHOLE_BYTES;
use crate::{Backend, Denoiser, Error, Options, Progress, lock};

const INTERVAL: Duration = Duration::from_millis(50);

/// Denoises files as one surface. `backend` is the one that `denoiser` was made for, and `on_progress` is told the stage.
///
/// # Errors
/// As [`Lease::start`] and [`Job::run_task`]. No output has then been replaced.
pub fn run(
    files: &[Paths],
    options: &Options,
    (denoiser, backend): (&Denoiser, Backend),
    resources: &Resources,
    on_progress: &mut dyn FnMut(&'static str, Progress) -> ControlFlow<()>,
) -> Result<Vec<Finished>, Failure> {
    let lease = Lease::start(files, options, backend, resources)?;
    let mut job = Job::open(lease.folder(), 0)?;
    super::machine::limit_arenas();
    if resources.total_memory.is_some() {
        super::machine::limit_hoarding(job.state.allotment.usable / 10 / rayon::current_num_threads() as u64);
    }
    while let Some(tasks) = job.tasks() {
        run_stage(&job, tasks, denoiser, options, on_progress)?
            .map_err(|error| Failure::Solve(files[0].input.clone(), error))?;
        job = job.close(options)?;
    }
    let _ = on_progress(job.name(), Progress { fraction: 1.0 });
    Ok(job.finished())
}

/// As many tasks run at a time as there is memory for, each on its share of the threads. The inner error is a cancel.
fn run_stage(
    job: &Job,
    tasks: usize,
    denoiser: &Denoiser,
    options: &Options,
    on_progress: &mut dyn FnMut(&'static str, Progress) -> ControlFlow<()>,
) -> Result<Result<(), Error>, Failure> {
    let (state, threads) = (&job.state, rayon::current_num_threads());
    // Until a file has been cut, it may turn out to be read whole.
    let whole_len = |file: &super::state::Entry| match file.outline.extents.len() {
        0 => std::fs::metadata(&file.input).map_or(0, |found| found.len()),
        _ => file.outline.len() * u64::from(file.outline.is_whole()),
    };
    let largest = state.files.iter().map(|file| WHOLE_BYTES * whole_len(file)).fold(state.allotment.lane, u64::max);
    let lanes = threads.min(tasks).min((state.allotment.usable / largest) as usize).max(1);

    let (next, done, stopped) = (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    let shares: Vec<AtomicU32> = (0..lanes).map(|_| AtomicU32::new(0)).collect();
    let failures = Mutex::new(Vec::new());
    let work = |lane: usize| {
        for task in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&task| task < tasks && !stopped.load(Relaxed))
        {
            let outcome = job.run_task(task, denoiser, options, &mut |progress| {
                shares[lane].store(progress.fraction.to_bits(), Relaxed);
                if stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            shares[lane].store(0, Relaxed);
            done.fetch_add(1, Relaxed);
            if let Err(failure) = outcome {
                lock(&failures).push((matches!(failure, Failure::Solve(_, Error::Cancelled)), task, failure));
                stopped.store(true, Relaxed);
            }
        }
    };
    let (mut share, mut is_cancelled) = (0f32, false);
    std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        for lane in 0..lanes {
            let (running, work) = (running.clone(), &work);
            scope.spawn(move || {
                match rayon::ThreadPoolBuilder::new().num_threads((threads + lane) / lanes).build() {
                    Ok(pool) => pool.install(|| work(lane)),
                    Err(_) => work(lane),
                }
                drop(running);
            });
        }
        drop(running);
        loop {
            let under_way: f32 = shares.iter().map(|share| f32::from_bits(share.load(Relaxed))).sum();
            share = share.max((done.load(Relaxed) as f32 + under_way) / tasks.max(1) as f32).min(1.0);
            is_cancelled = is_cancelled || on_progress(job.name(), job.progress(share)).is_break();
            stopped.fetch_or(is_cancelled, Relaxed);
            if ended.recv_timeout(INTERVAL) == Err(mpsc::RecvTimeoutError::Disconnected) {
                break;
            }
        }
    });
    // The earliest fault in the files, whichever was met first.
    match std::mem::take(&mut *lock(&failures)).into_iter().min_by_key(|&(is_cancel, task, _)| (is_cancel, task)) {
        Some((.., failure)) => Err(failure),
        None => Ok(if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }),
    }
}
