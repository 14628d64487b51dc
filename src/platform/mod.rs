//! All that differs in a browser, where there is one thread, and it must not wait.
//!
//! Whatever waits for a device is written once, as a future. Rayon needs nothing here: with no threads to start, it
//! runs everything on the caller's.

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
#[path = "browser.rs"]
mod this;
#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
#[path = "native.rs"]
mod this;

pub(crate) use this::{Instant, SLICE_BYTES, Submission, alongside, block_on, free, settle};
