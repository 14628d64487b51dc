//! What a run is asked to read and write, and what it may use.

use std::path::{Path, PathBuf};

use super::error::JobError;
use crate::Denoised;
use crate::files::{AtomicFile, MeshFile};
use crate::wording::Spelling;

/// One input and its output. The name `-` stands for standard input or output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Paths {
    /// The noisy mesh.
    pub input: PathBuf,
    /// The clean mesh, in the format that its extension names. It may replace the input.
    pub output: PathBuf,
    /// The name of a mask, or its file, as in [`MeshFile::read_mask`].
    pub mask: Option<PathBuf>,
    /// Whether the files that the input links to are copied beside the output.
    pub copy_textures: bool,
    pub(crate) extras: Vec<Extra>,
}

impl Paths {
    /// With no mask, and no copies of textures.
    pub fn new(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Self { input: input.into(), output: output.into(), mask: None, copy_textures: false, extras: Vec::new() }
    }
}

/// A further output, which is made from the whole mesh and so cannot come from blocks.
#[derive(Clone, Debug)]
pub(crate) struct Extra {
    /// The option that asks for it.
    pub option: &'static str,
    pub path: PathBuf,
    /// Whether it is made from the filtered normals. Its memory is then taken during the solve too.
    pub needs_normals: bool,
    /// Its memory, for so many faces.
    pub bytes: fn(u64) -> u64,
    /// For a picture, the direction to look from.
    #[cfg_attr(not(feature = "frontend"), expect(dead_code, reason = "only the front ends draw"))]
    pub view: Option<[f64; 3]>,
    pub write: WriteExtra,
}

/// From itself, the input's name, its mesh and the result.
type WriteExtra = fn(&Extra, &Path, &MeshFile, &Denoised<f64>, AtomicFile) -> Result<(), JobError>;

/// What a run may use.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Resources {
    /// The most bytes that the run may keep resident, 16 MiB for the program among them. It is refused if it needs more.
    /// Without a bound, a mesh that would not fit the machine is solved in blocks, in half of what is free.
    pub total_memory: Option<u64>,
    /// The same for each task of a [`Job`](super::Job) on other machines, if there is no `total_memory`.
    pub task_memory: Option<u64>,
    /// Where temporary data goes, if not beside the output.
    pub scratch: Option<PathBuf>,
    /// How errors name options.
    #[doc(hidden)]
    pub spelling: Spelling,
}
