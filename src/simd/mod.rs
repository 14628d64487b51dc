//! What a twin is written in: WGSL's types in SIMD lanes, typed views of buffers, and the `kernel!` macro.

pub(crate) mod at;
pub(crate) mod functions;
pub(crate) mod indices;
mod lanes;
pub(crate) mod quads;
mod registers;
pub(crate) mod twin;
#[allow(dead_code, reason = "WGSL's vocabulary, of which each twin uses a part")]
pub(crate) mod types;
pub(crate) mod view;
