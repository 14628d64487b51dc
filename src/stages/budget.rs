//! Whether a program fits a back end.

use super::Program;
use crate::Error;
use crate::schedule::Sizes;
use crate::topology::Patch;

/// What a back end can take at a time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    /// A mesh of up to this many faces is solved whole, if it fits.
    pub whole_faces: usize,
    /// The most faces that a tile of a larger mesh owns.
    pub tile_faces: usize,
    pub total_bytes: u64,
    /// For the tiles that a GPU keeps from their survey to their solve.
    pub kept_bytes: u64,
    pub binding_bytes: u64,
    /// The most elements that one step can cover.
    pub elements: u64,
}

impl Budget {
    /// The most that is kept of tiles by a GPU whose memory is the host's.
    pub const KEPT_ON_HOST: u64 = 400 << 20;
    /// A tile of this size stays in a core's share of the cache, which gains more than its halo costs.
    pub const CPU: Self = Self {
        whole_faces: 130_000,
        tile_faces: 130_000,
        total_bytes: u64::MAX,
        kept_bytes: 0,
        binding_bytes: u64::MAX,
        elements: u64::MAX,
    };

    pub fn check(self, program: &Program, sizes: Sizes) -> Result<(), Error> {
        let largest = program.schedule.slots().iter().map(|slot| slot.bytes(sizes)).max().unwrap_or_default();
        Error::first_excess([
            ("faces in one piece", u64::from(sizes.faces), Patch::MAX_FACES as u64),
            ("bytes in one storage binding", largest, self.binding_bytes),
            ("bytes of working memory", program.bytes(sizes), self.total_bytes),
            ("invocations in one dispatch", sizes.faces.max(sizes.vertices).max(sizes.sources).into(), self.elements),
        ])
    }
}
