//! Denoises from file to file: within a bound on memory, many files as one surface, or on a cluster.
//!
//! A mesh that fits is solved in memory. Any other surface is solved in *blocks*, which pass through a scratch folder.
//! Either way, no output is replaced until it is complete.
//!
//! ```
//! use planish::large::{self, Event, Paths, Resources};
//! use planish::{Backend, Denoiser, Options};
//! use std::ops::ControlFlow;
//!
//! # let folder = tempfile::tempdir()?;
//! # let (scan, clean) = (folder.path().join("scan.ply"), folder.path().join("clean.ply"));
//! # std::fs::copy("assets/sample.noisy.ply", &scan)?;
//! let mut resources = Resources::default();
//! resources.total_memory = Some(200 << 20);
//! let denoiser = Denoiser::new(Backend::Auto, None)?;
//! let finished = large::denoise(vec![Paths::new(&scan, &clean)], &denoiser, &Options::default(), resources, |event| {
//!     if let Event::Progress { stage, fraction, .. } = event {
//!         println!("{stage}: {:.0}%", 100.0 * fraction);
//!     }
//!     ControlFlow::Continue(())
//! })?;
//! assert!(finished[0].report.noise > 0.1 && clean.exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | denoise one file, or join many | [`denoise`] |
//! | denoise many files, each by itself | [`Batch::denoise`] |
//! | run the tasks on your own threads, processes or machines | [`Batch::lease`], then [`Job`] |
//! | clear the scratch data before a signal ends the process | [`abandon`] |

mod allotment;
mod batch;
mod blocks;
mod error;
mod finished;
mod folder;
pub(crate) mod machine;
mod names;
mod need;
pub(crate) mod overwriting;
mod request;
#[doc(hidden)]
pub mod streams;
mod whole;

pub use batch::{Batch, denoise};
#[doc(hidden)]
pub use batch::{Opened, Route};
pub use blocks::{Job, Lease};
pub use error::JobError;
pub use finished::{Event, Finished, InBlocks, StageTime};
pub use folder::abandon;
#[cfg(feature = "frontend")]
pub(crate) use request::Extra;
pub use request::{Paths, Resources};
