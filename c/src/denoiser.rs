//! A back end with its threads.

use std::ffi::c_char;

use planish::{Backend, Denoiser};

use crate::report::{PLANISH_BACKEND_AUTO, PLANISH_BACKEND_CPU, PLANISH_BACKEND_GPU, planish_backend};
use crate::status::{self, invalid, planish_status};
use crate::threads::Threads;

/// A back end and its threads, set up once for any number of meshes. Several threads may use it at once.
pub struct planish_denoiser {
    pub(crate) denoiser: Denoiser,
    pub(crate) threads: Threads,
    pub(crate) adapter: Option<String>,
}

/// Sets up a back end. `adapter` is null, a GPU's index or a part of its name. `threads` is 0 for one on each core; the
/// result does not depend on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_denoiser_create(
    backend: planish_backend,
    adapter: *const c_char,
    threads: u32,
    denoiser: *mut *mut planish_denoiser,
) -> planish_status {
    const MOST_THREADS: u32 = 4096;
    let make = || {
        let backend = match backend {
            PLANISH_BACKEND_AUTO => Backend::Auto,
            PLANISH_BACKEND_GPU => Backend::Gpu,
            PLANISH_BACKEND_CPU => Backend::Cpu,
            other => return Err(invalid(format!("`backend` cannot be {other}"))),
        };
        if threads > MOST_THREADS {
            return Err(invalid(format!("`threads` must be at most {MOST_THREADS}, not {threads}")));
        }
        // SAFETY: the caller's promise.
        let (adapter, threads) = (unsafe { status::text("adapter", adapter) }?, Threads::new(threads as usize)?);
        let denoiser = threads.pool().install(|| Denoiser::new(backend, adapter))?;
        Ok(planish_denoiser { denoiser, threads, adapter: adapter.map(Into::into) })
    };
    // SAFETY: the caller's promise.
    unsafe { status::create("denoiser", denoiser, make) }
}

/// Ends its threads and closes its GPU. It may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_denoiser_destroy(denoiser: *mut planish_denoiser) {
    // SAFETY: the caller's promise.
    unsafe { status::destroy(denoiser) }
}
