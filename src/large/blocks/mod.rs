//! Denoises a surface that is too large for memory, or lies in many files, in blocks that pass through a scratch folder.
//!
//! A [`Job`] is a row of stages. Each has tasks that share nothing but files, so any thread, process or machine can run
//! them, in any order and more than once. A task's subject is a file, a *part* of a file, or a *block*: the vertices in
//! one cell of space. A stage knows the channels that it reads and writes; only `job` knows their order.
//! `docs/large-scans.md` describes the stages.

mod dealing;
mod exchange;
mod job;
mod lease;
mod local;
mod partition;
mod reading;
mod reports;
mod shading;
mod solving;
mod space;
mod stage;
mod state;
mod welding;
mod writing;

pub use job::Job;
pub use lease::Lease;
pub(super) use local::run;
