//! Lets a run with scratch data clear it away before a signal ends the process.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use planish::large;

static RECEIVED: AtomicI32 = AtomicI32::new(0);
#[cfg(unix)]
const SIGNALS: [i32; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
/// The C runtime raises these for Ctrl-C and Ctrl-Break.
#[cfg(not(unix))]
const SIGNALS: [i32; 2] = [libc::SIGINT, 21];
/// Work that has not stopped after so long is waiting for something, such as a pipe.
const PATIENCE: Duration = Duration::from_millis(500);

/// Whether the work in [`deferred`] should stop.
pub fn is_pending() -> bool {
    RECEIVED.load(Relaxed) != 0
}

/// Puts off the first signal until `work` has returned, or its scratch data has been taken from it. A second one acts at
/// once.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    extern "C" fn note(signal: i32) {
        RECEIVED.store(signal, Relaxed);
        // SAFETY: `signal` may be called from a handler.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
    }
    // SAFETY: the handler only stores a number. A signal that was ignored, as under `nohup`, stays so.
    let before = SIGNALS.map(|signal| unsafe {
        let before = libc::signal(signal, libc::SIG_IGN);
        if before != libc::SIG_IGN {
            libc::signal(signal, note as *const () as libc::sighandler_t);
        }
        before
    });
    // SAFETY: these are the handlers that were there.
    let pass_on = || unsafe {
        SIGNALS.into_iter().zip(before).for_each(|(signal, handler)| _ = libc::signal(signal, handler));
        if is_pending() {
            libc::raise(RECEIVED.load(Relaxed));
        }
    };
    let outcome = thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        let watch = move || {
            let mut was_pending = false;
            while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                if std::mem::replace(&mut was_pending, is_pending()) {
                    let _held = large::abandon();
                    pass_on();
                }
            }
        };
        // Without the thread, it takes the second signal.
        let _ = thread::Builder::new().stack_size(1 << 18).spawn_scoped(scope, watch);
        work()
    });
    pass_on();
    outcome
}
