//! Runs a job on this machine.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use super::job::Job;
use super::lease::Lease;
use crate::large::error::JobError;
use crate::large::finished::{Event, Finished, OnEvent};
use crate::sync::lock;
use crate::{Denoiser, Error, Options, Progress};

const INTERVAL: Duration = Duration::from_millis(50);

/// Takes a job through all its stages.
pub(in crate::large) fn run(
    lease: &Lease,
    denoiser: &Denoiser,
    options: &Options,
    on_event: OnEvent,
) -> Result<Vec<Finished>, JobError> {
    let (mut job, mut fraction) = (Job::open(lease.folder(), 0)?, 0f32);
    while let Some(tasks) = job.tasks() {
        if let Some(warning) = job.warning() {
            let _ = on_event(Event::Warning(warning));
        }
        // A stage may be run again.
        let mut on_progress = |progress: Progress| {
            fraction = fraction.max(progress.fraction);
            on_event(Event::Progress { stage: job.name(), fraction })
        };
        run_stage(&job, tasks, denoiser, options, &mut on_progress)?;
        job = job.close(options)?;
    }
    let _ = on_event(Event::Progress { stage: job.name(), fraction: 1.0 });
    Ok(job.finished().expect("it has no more tasks"))
}

/// As many tasks run at a time as there is memory for, each on its share of the threads.
fn run_stage(
    job: &Job,
    tasks: usize,
    denoiser: &Denoiser,
    options: &Options,
    on_progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
) -> Result<(), JobError> {
    let threads = rayon::current_num_threads();
    let lanes = threads.min(tasks).min(job.room_for_tasks()).max(1);

    let (next, done, stopped) = (AtomicUsize::new(0), AtomicUsize::new(0), AtomicBool::new(false));
    let shares: Vec<AtomicU32> = (0..lanes).map(|_| AtomicU32::new(0)).collect();
    let failures = Mutex::new(Vec::new());
    let work = |lane: usize| {
        for task in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&task| task < tasks && !stopped.load(Relaxed))
        {
            let outcome = job.run_task(task, denoiser, threads, options, |progress| {
                shares[lane].store(progress.fraction.to_bits(), Relaxed);
                if stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            shares[lane].store(0, Relaxed);
            done.fetch_add(1, Relaxed);
            if let Err(failure) = outcome {
                lock(&failures).push((matches!(failure, JobError::Solve(_, Error::Cancelled)), task, failure));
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
                lock(&failures).push((false, 0, JobError::Threads(cause.to_string())));
                break;
            }
        }
        drop(running);
        loop {
            let under_way: f32 = shares.iter().map(|share| f32::from_bits(share.load(Relaxed))).sum();
            share = share.max((done.load(Relaxed) as f32 + under_way) / tasks.max(1) as f32).min(1.0);
            is_cancelled = is_cancelled || on_progress(job.progress(share)).is_break();
            stopped.fetch_or(is_cancelled, Relaxed);
            if ended.recv_timeout(INTERVAL) == Err(mpsc::RecvTimeoutError::Disconnected) {
                break;
            }
        }
    });
    // The earliest fault in the files, whichever was met first.
    match std::mem::take(&mut *lock(&failures)).into_iter().min_by_key(|&(is_cancel, task, _)| (is_cancel, task)) {
        Some((.., failure)) => Err(failure),
        None if is_cancelled => Err(job.cancelled()),
        None => Ok(()),
    }
}
