//! Runs a job on this machine.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use super::job::Stage;
use super::{Job, Lease, Resources};
use crate::command::{Failure, Finished, Paths};
use crate::sync::lock;
use crate::{Backend, Denoiser, Error, Options, Progress};

const INTERVAL: Duration = Duration::from_millis(50);

/// What a run tells as it goes.
pub enum Event<'a> {
    /// The stage, and the share of all that is done.
    Progress(&'static str, Progress),
    /// What the user should hear now, and not only at the end.
    Notice(&'a str),
}

/// Denoises files as one surface. `backend` is the one that `denoiser` was made for.
///
/// # Errors
/// As [`Lease::start`] and [`Job::run_task`]. No output has then been replaced.
pub fn run(
    files: &[Paths],
    options: &Options,
    (denoiser, backend): (&Denoiser, Backend),
    resources: &Resources,
    on_event: &mut dyn FnMut(Event) -> ControlFlow<()>,
) -> Result<Vec<Finished>, Failure> {
    let lease = Lease::start(files, options, backend, resources)?;
    let (mut job, mut fraction) = (Job::open(lease.folder(), 0)?, 0f32);
    while let Some(tasks) = job.tasks() {
        if let Some(notice) = job.notice() {
            let _ = on_event(Event::Notice(notice));
        }
        // A stage may be run again.
        let mut on_progress = |stage, progress: Progress| {
            fraction = fraction.max(progress.fraction);
            on_event(Event::Progress(stage, Progress { fraction }))
        };
        run_stage(&job, tasks, denoiser, options, &mut on_progress)?
            .map_err(|error| Failure::Solve(files[0].input.clone(), error))?;
        job = job.close(options)?;
    }
    let _ = on_event(Event::Progress(job.name(), Progress { fraction: 1.0 }));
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
    let dealt = if state.stage == Stage::Weld { state.surface.largest_block } else { 0 };
    let whole = state.files.iter().map(|file| file.outline.whole_bytes);
    let largest = whole.fold(state.allotment.welding_bytes(dealt), u64::max);
    let lanes = threads.min(tasks).min((state.allotment.usable / largest) as usize).max(1);

    let (next, done, stopped) = (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    let shares: Vec<AtomicU32> = (0..lanes).map(|_| AtomicU32::new(0)).collect();
    let failures = Mutex::new(Vec::new());
    let work = |lane: usize| {
        for task in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&task| task < tasks && !stopped.load(Relaxed))
        {
            let outcome = job.run_task(task, (denoiser, threads), options, &mut |progress| {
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
            let started = std::thread::Builder::new().spawn_scoped(scope, move || {
                match rayon::ThreadPoolBuilder::new().num_threads((threads + lane) / lanes).build() {
                    Ok(pool) => pool.install(|| work(lane)),
                    Err(_) => work(lane),
                }
                drop(running);
            });
            // Any one lane gets through all tasks.
            if let (0, Err(cause)) = (lane, started) {
                lock(&failures).push((false, 0, Failure::Threads(cause.to_string())));
                break;
            }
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
