//! Removes noise from scanned triangle meshes and keeps their sharp edges, on the GPU or the CPU.
//!
//! ```
//! // A flat grid of 30 by 30 vertices, with rough heights.
//! let rough = |i: u32| (i * i % 1009 * 7919 % 1009) as f32 / 1009.0 - 0.5;
//! let positions: Vec<f32> = (0..900).flat_map(|i| [(i % 30) as f32, (i / 30) as f32, 0.4 * rough(i)]).collect();
//! let triangles: Vec<u32> =
//!     (0..870).filter(|i| i % 30 < 29).flat_map(|i| [i, i + 1, i + 30, i + 30, i + 1, i + 31]).collect();
//!
//! let clean = planish::denoise(&positions, &triangles, &planish::Options::default())?;
//!
//! let roughness = |positions: &[f32]| positions.chunks(3).map(|point| point[2].abs()).sum::<f32>();
//! assert!(roughness(&clean.positions) < 0.5 * roughness(&positions));
//! # Ok::<(), planish::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | denoise one mesh | [`denoise`] |
//! | choose the back end, follow progress, or denoise many meshes | [`Denoiser`] |
//! | denoise frames that share their triangles | [`Topology`] |
//! | denoise an interleaved vertex buffer | [`Denoiser::denoise_in_place`] |
//! | denoise files beyond memory, or many files as one surface | `large`, with the feature of that name |
//! | denoise in a browser | [`Denoiser::new_async`] |
//! | denoise in your own GPU buffers | [`gpu`] |
//! | check a GPU against the CPU | [`verify`] |
//! | measure a mesh's faults and noise | [`inspect`], [`count_crossings`] |

mod choice;
mod coordinate;
mod cpu;
mod crossings;
mod denoiser;
mod error;
mod groups;
mod guarantees;
mod mask;
mod options;
mod pages;
mod platform;
mod region;
mod report;
mod schedule;
mod simd;
mod stages;
mod strided;
mod sync;
#[cfg(test)]
mod tests;
mod tiles;
mod topology;
mod verify;
mod volume;
mod warning;
mod weld;
mod wording;

#[cfg(feature = "evaluate")]
pub mod evaluate;
#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "frontend")]
#[doc(hidden)]
pub mod frontend;
pub mod gpu;
#[cfg(feature = "large")]
pub mod large;
#[cfg(feature = "present")]
#[doc(hidden)]
pub mod present;
#[doc(hidden)]
pub mod profile;

pub use coordinate::Coordinate;
pub use crossings::count_crossings;
pub use denoiser::{Denoiser, denoise, inspect};
pub use error::Error;
pub use gpu::device::adapters;
pub use options::{Backend, Boundary, Method, Options};
pub use region::Region;
pub use report::{
    AdapterInfo, Denoised, Difference, Findings, GpuCounts, MeshInfo, Moved, Parameters, Progress, Report, Seconds,
    Verification,
};
pub use strided::{Faces, Strided};
pub use topology::Topology;
pub use verify::verify;
pub use warning::Warning;
/// The version of wgpu that [`gpu`] takes its devices and buffers from.
pub use wgpu;
