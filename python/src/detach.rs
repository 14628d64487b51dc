//! Long work without the GIL.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Taking the GIL from a busy interpreter costs milliseconds, so it is taken no more often than this.
const INTERVAL: Duration = Duration::from_millis(50);

/// rayon's word for as many threads as there are cores.
const ALL: usize = 0;

/// Each call has its own threads. Those of a lasting pool would be missing in a child that `multiprocessing` forks,
/// and the child would wait for them for ever.
fn pool(threads: usize) -> PyResult<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

pub fn detached<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    detached_on(py, ALL, work)
}

pub fn detached_on<T: Send>(py: Python, threads: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| Ok(pool(threads)?.install(work)))
}

/// Checks for signals and calls `callback` whenever the work reports progress. An exception from either cancels the
/// work and is raised. Both happen on the calling thread, since only Python's main thread sees signals.
pub fn detached_with_progress<T: Send>(
    py: Python,
    callback: Option<Py<PyAny>>,
    work: impl FnOnce(&mut dyn FnMut(f32) -> ControlFlow<()>) -> T + Send,
) -> PyResult<T> {
    let mut result = None;
    let slot = &mut result;
    py.detach(|| {
        pool(ALL)?.in_place_scope(|scope| {
            let (report, reports) = mpsc::channel();
            let (allow, allowed) = mpsc::channel();
            scope.spawn(move |_| {
                let mut due = Instant::now();
                *slot = Some(work(&mut |fraction| {
                    if Instant::now() >= due || fraction >= 1.0 {
                        // An exception closes both channels.
                        if report.send(fraction).is_err() || allowed.recv().is_err() {
                            return ControlFlow::Break(());
                        }
                        due = Instant::now() + INTERVAL;
                    }
                    ControlFlow::Continue(())
                }));
            });
            for fraction in reports {
                Python::attach(|py| {
                    py.check_signals()?;
                    callback.as_ref().map(|callback| callback.call1(py, (fraction,))).transpose().map(drop)
                })?;
                let _ = allow.send(());
            }
            PyResult::Ok(())
        })
    })?;
    Ok(result.expect("the scope ends only after its work"))
}
