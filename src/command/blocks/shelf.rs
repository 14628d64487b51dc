//! Keeps what the survey found in a block's tiles until the block is solved.

use std::io;

use super::exchange::{Channel, Scratch};
use crate::tiles::shelf::{Label, Shelf};

pub(super) const SURVEYS: Channel = "surveys";

pub(super) struct ScratchShelf<'a> {
    pub scratch: &'a Scratch,
    pub block: usize,
    /// Whether the block's halo has grown since, which changes its tiles.
    pub is_stale: bool,
}

impl ScratchShelf<'_> {
    fn name(&self, (tiling, tile): Label) -> String {
        format!("{}-{}-{}-{tile}", self.block, tiling.tiles, tiling.halo)
    }

    fn write(&self, label: Label, buffers: &[&[u32]]) -> io::Result<()> {
        let mut outbox = self.scratch.send(SURVEYS, self.name(label))?;
        outbox.put(&[buffers.len() as u32])?;
        buffers.iter().try_for_each(|buffer| outbox.put(buffer).map(drop))?;
        outbox.finish()
    }

    fn read(&self, label: Label, fill: &mut dyn FnMut(usize, &[u32])) -> io::Result<()> {
        let mut parcel = self.scratch.own(SURVEYS, self.name(label))?;
        for place in 0..parcel.take::<u32>()?[0] as usize {
            fill(place, &parcel.take()?);
        }
        Ok(())
    }
}

/// A fault of the disk costs only time here. The next stage to write reports it.
impl Shelf for ScratchShelf<'_> {
    fn put(&self, label: Label, buffers: &[&[u32]]) {
        let _ = self.write(label, buffers);
    }

    fn take(&self, label: Label, fill: &mut dyn FnMut(usize, &[u32])) -> bool {
        let is_there = !self.is_stale && self.read(label, fill).is_ok();
        // Now, so that the tasks share the work of clearing, and the results have the space.
        let _ = std::fs::remove_file(self.scratch.path(SURVEYS, self.name(label)));
        is_there
    }
}
