//! How a run went.

use planish::{Backend, Report, Warning};

use crate::growing::Growing;
use crate::options::{METHODS, planish_method};

/// Where the solver runs.
pub type planish_backend = u32;
/// A hardware GPU if the mesh is large enough for it to finish first, else the CPU. The CPU takes over if the GPU fails.
pub const PLANISH_BACKEND_AUTO: planish_backend = 0;
/// A GPU, or a software adapter if there is no other.
pub const PLANISH_BACKEND_GPU: planish_backend = 1;
/// The processor's cores.
pub const PLANISH_BACKEND_CPU: planish_backend = 2;

/// No noise was found, and the mesh is as good as unchanged.
pub const PLANISH_WARNING_NOTHING_MOVED: u32 = 1;
/// Much more than the noise was removed.
pub const PLANISH_WARNING_MUCH_REMOVED: u32 = 2;
/// The CPU did the work, since the GPU failed.
pub const PLANISH_WARNING_FELL_BACK: u32 = 4;
/// Any other warning.
pub const PLANISH_WARNING_OTHER: u32 = 8;

/// How a run went. Set `size` before the call. Lengths are in the mesh's own unit.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct planish_report {
    /// `sizeof(planish_report)`.
    pub size: usize,
    /// The tiles that the mesh was solved in.
    pub tiles: usize,
    pub mean_edge_length: f64,
    /// The noise's standard deviation, given or measured.
    pub noise: f64,
    /// The distance from one of its crests to the next, or 0.
    pub noise_width: f64,
    /// The height of the steps that a voxel grid or rounded depths have left, or 0.
    pub step_height: f64,
    /// The solver's wall time.
    pub seconds: f64,
    /// The one that gave the result: never PLANISH_BACKEND_AUTO.
    pub backend: planish_backend,
    /// The one that ran.
    pub method: planish_method,
    /// The ADMM iterations that ran, if the method has any.
    pub iterations: u32,
    /// The bits of PLANISH_WARNING_*. planish_message has the words.
    pub warnings: u32,
    /// How far the vertices moved: the farthest, and the root mean square.
    pub moved_max: f64,
    pub moved_rms: f64,
    /// The change in the closed components' volume as a signed fraction, or NaN if none is closed.
    pub volume_change: f64,
}

// SAFETY: its fields are numbers.
unsafe impl Growing for planish_report {
    const NAME: &str = "report";
    const LEAST: usize = std::mem::offset_of!(Self, warnings) + 4;
}

impl From<&Report> for planish_report {
    fn from(report: &Report) -> Self {
        let bit = |warning: &Warning| match warning {
            Warning::NothingMoved => PLANISH_WARNING_NOTHING_MOVED,
            Warning::MuchRemoved { .. } => PLANISH_WARNING_MUCH_REMOVED,
            Warning::FellBack { .. } => PLANISH_WARNING_FELL_BACK,
            _ => PLANISH_WARNING_OTHER,
        };
        Self {
            size: size_of::<Self>(),
            tiles: report.tiles,
            mean_edge_length: report.mean_edge_length,
            noise: f64::from(report.noise) * report.mean_edge_length,
            noise_width: report.noise_width,
            step_height: report.step_height.unwrap_or(0.0),
            seconds: report.seconds.total,
            backend: if report.backend == Backend::Gpu { PLANISH_BACKEND_GPU } else { PLANISH_BACKEND_CPU },
            method: METHODS.iter().position(|&method| method == report.parameters.method).unwrap_or(0) as u32,
            iterations: report.iterations,
            moved_max: report.moved.unwrap_or_default().max,
            moved_rms: report.moved.unwrap_or_default().rms,
            volume_change: report.volume_change.unwrap_or(f64::NAN),
            warnings: report.typed_warnings.iter().fold(0, |bits, warning| bits | bit(warning)),
        }
    }
}
