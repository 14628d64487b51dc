//! Buffers that are never live together share memory.

use std::ops::RangeInclusive;

use super::{Shape, Sizes};

/// One allocation.
#[derive(Default)]
pub(crate) struct Slot {
    /// Those that its buffers have.
    shapes: Vec<Shape>,
}

impl Slot {
    /// In words.
    pub fn len(&self, sizes: Sizes) -> usize {
        self.shapes.iter().map(|shape| shape.len(sizes)).max().unwrap_or_default()
    }

    pub fn bytes(&self, sizes: Sizes) -> u64 {
        4 * self.len(sizes) as u64
    }
}

/// The slots for buffers that are live over these steps, and which one each has. The largest are placed first, each in
/// the smallest slot that is free.
pub(super) fn share_out(buffers: &[(Shape, RangeInclusive<usize>)]) -> (Vec<Slot>, Vec<usize>) {
    let typical = Sizes::new(1 << 20, 1 << 19, 3 << 20);
    let mut order: Vec<usize> = (0..buffers.len()).collect();
    order.sort_by_key(|&id| (std::cmp::Reverse(buffers[id].0.len(typical)), *buffers[id].1.start()));
    let (mut slots, mut slot_of) = (Vec::<Slot>::new(), vec![0; buffers.len()]);
    let mut busy: Vec<Vec<&RangeInclusive<usize>>> = Vec::new();
    for id in order {
        let (shape, live) = &buffers[id];
        let apart = |other: &&RangeInclusive<usize>| other.end() < live.start() || live.end() < other.start();
        slot_of[id] = busy.iter().rposition(|lives| lives.iter().all(apart)).unwrap_or_else(|| {
            slots.push(Slot::default());
            busy.push(Vec::new());
            slots.len() - 1
        });
        busy[slot_of[id]].push(live);
        if !slots[slot_of[id]].shapes.contains(shape) {
            slots[slot_of[id]].shapes.push(*shape);
        }
    }
    (slots, slot_of)
}
