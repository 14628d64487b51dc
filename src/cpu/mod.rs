//! The CPU back end: the reference for the GPU, and the engine for machines without one.

mod lanes;
mod machine;
#[allow(dead_code, reason = "WGSL's vocabulary, of which each twin uses a part")]
pub(crate) mod simd;
pub(crate) mod twin;
pub(crate) mod view;

pub(crate) use machine::Machine;
