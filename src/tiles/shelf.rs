//! Where the CPU leaves a tile's buffers from its survey to its solve.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use crate::pages;
use crate::sync::lock;

/// The words in a slab. A tile alone is too small for huge pages, and small ones take longer to fault in than to fill.
const SLAB: usize = if cfg!(target_os = "linux") { 1 << 23 } else { 1 };
type Slab = Arc<RwLock<Vec<u32>>>;
/// Where a tile's buffers are.
type Place = (Slab, Vec<Range<usize>>);

/// A slab is freed with its last tile.
#[derive(Default)]
pub(super) struct Shelf {
    /// Those that no thread is filling, and that may have room.
    open: Mutex<Vec<Slab>>,
    places: Mutex<HashMap<usize, Place>>,
}

impl Shelf {
    pub fn put(&self, tile: usize, buffers: &[&[u32]]) {
        let len: usize = buffers.iter().map(|buffer| buffer.len()).sum();
        let has_room = |slab: &Slab| slab.read().is_ok_and(|words| words.len() + len <= words.capacity());
        let open = lock(&self.open).pop().filter(has_room);
        let slab = open.unwrap_or_else(|| Arc::new(RwLock::new(pages::with_capacity(len.max(SLAB)))));
        let mut words = slab.write().unwrap_or_else(PoisonError::into_inner);
        let append = |buffer: &&[u32]| {
            words.extend_from_slice(buffer);
            words.len() - buffer.len()..words.len()
        };
        let ranges = buffers.iter().map(append).collect();
        drop(words);
        lock(&self.places).insert(tile, (slab.clone(), ranges));
        lock(&self.open).push(slab);
    }

    /// Calls `fill` with the place in the list of each buffer that the tile has here, and its words.
    pub fn take(&self, tile: usize, mut fill: impl FnMut(usize, &[u32])) {
        lock(&self.open).clear();
        let Some((slab, ranges)) = lock(&self.places).remove(&tile) else { return };
        let words = slab.read().unwrap_or_else(PoisonError::into_inner);
        ranges.into_iter().enumerate().for_each(|(place, range)| fill(place, &words[range]));
    }
}
