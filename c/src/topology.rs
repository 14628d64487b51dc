//! Connectivity that many frames share.

use planish::Topology;

use crate::buffers::{planish_indices, planish_positions, with_points};
use crate::denoiser::planish_denoiser;
use crate::status::{self, invalid, planish_status, required};

/// A mesh's connectivity, prepared once for any number of frames and denoisers. Several threads may use it at once.
pub struct planish_topology(pub(crate) Topology);

/// Prepares `indices` for frames of `vertex_count` vertices, on the threads of `denoiser`. If `weld` is not null, the
/// vertices that coincide in it are solved as one in every frame, as seams need; that is also faster.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_topology_create(
    denoiser: *const planish_denoiser,
    indices: *const planish_indices,
    vertex_count: usize,
    weld: *const planish_positions,
    topology: *mut *mut planish_topology,
) -> planish_status {
    // SAFETY: the caller's promise.
    unsafe {
        status::create("topology", topology, || {
            let (pool, triangles) =
                (required("denoiser", denoiser)?.threads.pool(), required("indices", indices)?.read()?);
            let prepared = match weld.as_ref() {
                None => pool.install(|| Topology::new(vertex_count, &triangles)),
                Some(weld) if weld.count != vertex_count => {
                    return Err(invalid(format!("`weld` has {} vertices, not {vertex_count}", weld.count)));
                }
                Some(weld) => {
                    with_points!(weld.read("weld")?, |points| pool.install(|| Topology::welded(&points, &triangles)))
                }
            };
            Ok(planish_topology(prepared?))
        })
    }
}

/// It may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn planish_topology_destroy(topology: *mut planish_topology) {
    // SAFETY: the caller's promise.
    unsafe { status::destroy(topology) }
}
