//! What the `planish` command and the Python package share beyond [`large`](crate::large): pictures, comparing files,
//! JSON, and the care of a process. It is no part of the library's interface, and may change in any release.

mod bench;
mod compare;
mod extras;
pub mod json;
mod outputs;
mod picture;
mod rough_ring;
mod set_up;

pub use bench::{Benchmark, Timing, bench};
pub use compare::{Compared, Comparing, compare_files};
pub use extras::{Extras, with_extras};
pub use set_up::{certain_backend, set_up, spawn_worker};

pub use crate::large::machine::{peak_memory, tune_allocator};
pub use crate::large::overwriting::refuse_to_overwrite;
pub use crate::pages::may_fail_here;
