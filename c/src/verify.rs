//! Holds a GPU to the CPU.

use crate::buffers::{planish_indices, planish_positions, with_points};
use crate::denoiser::planish_denoiser;
use crate::options::planish_options;
use crate::status::{Failure, PLANISH_MISMATCH, guard, planish_status, required};

/// Runs a mesh through the GPU that `denoiser` names, or else the first, and through the CPU, whichever its own back end
/// is. It returns PLANISH_MISMATCH unless each shader and the whole runs agree. Either way, planish_message then has
/// the adapter and a line for each difference. `options` may be null, and its `progress` is not called.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_verify(
    denoiser: *const planish_denoiser,
    input: *const planish_positions,
    indices: *const planish_indices,
    options: *const planish_options,
) -> planish_status {
    guard(|| {
        // SAFETY: the caller's promise.
        let (on, points, triangles, options) = unsafe {
            let (on, points) = (required("denoiser", denoiser)?, required("input", input)?.read("input")?);
            (on, points, required("indices", indices)?.read()?, planish_options::read(options)?.1)
        };
        let (pool, adapter) = (on.threads.pool(), on.adapter.as_deref());
        let found =
            with_points!(points, |points| pool.install(|| planish::verify(&points, &triangles, &options, adapter)))?;
        let verdict = if found.passed() { "agrees with" } else { "differs from" };
        let rows = found.stages.iter().chain(&found.finished);
        let rows = rows.map(|row| format!("\n{}: {:.2e}, and may be {:.2e}", row.name, row.value, row.tolerance));
        let message = format!("{} {verdict} the CPU{}", found.adapter.name, rows.collect::<String>());
        if found.passed() { Ok(message) } else { Err(Failure(PLANISH_MISMATCH, message)) }
    })
}
