//! Ends the run with one line when the system has no more memory, where Rust would panic or abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use planish::frontend::may_fail_here;
use planish::large;

#[global_allocator]
static ALLOCATOR: Checked = Checked;
/// Made beforehand, as nothing can be allocated when it is needed.
static LAST_WORDS: Mutex<String> = Mutex::new(String::new());
const CAUSE: &str = "out of memory: raise the limit of this process, or give --total-memory a bound below it";

/// Names the input in that line from now on.
pub fn blame(input: &str) {
    let line = format!("error: {input}: {CAUSE}\n");
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = line;
}

struct Checked;

// SAFETY: each call goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && !may_fail_here() { give_up() } else { memory }
}

/// The first thread to come here ends the process. So does its own next failure, as clearing up takes memory too.
#[cold]
fn give_up() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local!(static HAS_FAILED: Cell<bool> = const { Cell::new(false) });
    if !HAS_FAILED.replace(true) {
        if IS_ENDING.swap(true, Relaxed) {
            std::thread::sleep(Duration::from_secs(30));
        } else {
            let _ = match LAST_WORDS.try_lock() {
                Ok(line) if !line.is_empty() => io::stderr().write_all(line.as_bytes()),
                _ => writeln!(io::stderr(), "error: out of memory"),
            };
            std::mem::forget(large::abandon());
        }
    }
    // SAFETY: it runs no handlers, which might wait for the other threads.
    unsafe { libc::_exit(1) }
}
