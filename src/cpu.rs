//! The CPU back end runs a schedule's steps with the twins. It is the reference for the GPU, and the engine for
//! machines without one.

use std::ops::Range;

use bytemuck::Pod;
use fearless_simd::Level;
use rayon::prelude::*;

use crate::schedule::{Access, BUNDLE, Buffer, BufferId, CHUNK, Call, Domain, Memory, Record, Schedule, Sizes, Step};

/// Words in a cache line.
const LINE: usize = 16;
/// Fewer tasks than this are not worth handing to another thread.
const TASKS_PER_THREAD: usize = 8;

/// The memory of one schedule on one patch. It keeps its allocation from patch to patch.
pub(crate) struct Machine<'a> {
    schedule: &'a Schedule,
    sizes: Sizes,
    arena: Vec<u32>,
    /// Where each slot starts in the arena.
    starts: Vec<usize>,
    /// For each slot, the buffer of indices that it holds and the largest of them, once a step has needed that.
    largest: Vec<Option<(BufferId, u32)>>,
    /// The instruction set.
    pub level: Level,
    /// Whether a step is spread over the threads.
    pub parallel: bool,
}

impl<'a> Machine<'a> {
    pub fn new(schedule: &'a Schedule, parallel: bool) -> Self {
        Self::with_arena(schedule, parallel, Vec::new())
    }

    pub fn with_arena(schedule: &'a Schedule, parallel: bool, arena: Vec<u32>) -> Self {
        let sizes = Sizes::default();
        let (starts, largest) = (Vec::new(), Vec::new());
        let mut machine = Self { schedule, sizes, arena, starts, largest, level: Level::new(), parallel };
        machine.resize(sizes);
        machine
    }

    /// The allocation, for another machine that then need not fault in fresh pages.
    pub fn into_arena(self) -> Vec<u32> {
        self.arena
    }

    /// Lays the buffers out for a patch. Their contents are then arbitrary.
    pub fn resize(&mut self, sizes: Sizes) {
        self.sizes = sizes;
        self.largest = vec![None; self.schedule.slots().len()];
        // An odd number of lines between buffers keeps them from competing for the same cache sets.
        let lengths = self.schedule.slots().iter().map(|slot| (slot.len(sizes).div_ceil(LINE) | 1) * LINE);
        let needed = lengths.clone().sum::<usize>() + LINE;
        if self.arena.len() < needed {
            // Pages that are never touched cost nothing, so leave room for a larger patch.
            self.arena = Vec::new();
            self.arena = crate::pages::zeros(needed + needed / 2);
        }
        let aligned = self.arena.as_ptr().align_offset(4 * LINE) % LINE;
        self.starts = lengths.scan(aligned, |next, len| Some(std::mem::replace(next, *next + len))).collect();
        // Only `write` may give the offsets of rows, which twins trust: drop whatever the old layout left there.
        for id in self.schedule.buffer_ids().filter(|&id| self.schedule.shape(id).domain == Domain::Rows) {
            let range = self.range(id);
            self.arena[range].fill(0);
        }
    }

    fn range(&self, id: BufferId) -> Range<usize> {
        let start = self.starts[self.schedule.slot(id)];
        start..start + self.schedule.shape(id).len(self.sizes)
    }

    pub fn read(&self, id: BufferId) -> &[u32] {
        &self.arena[self.range(id)]
    }

    pub fn read_record<T: Pod>(&self, record: Buffer<Record<T>>) -> T {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(self.read(record.id)))
    }

    /// Fills the start of a buffer.
    pub fn write(&mut self, id: BufferId, words: &[u32]) {
        let range = self.range(id);
        if self.schedule.shape(id).domain == Domain::Rows {
            let in_bundles =
                words.iter().all(|&offset| (offset as usize).is_multiple_of(LINE) && offset <= self.sizes.links);
            assert!(words.len() == range.len() && words.is_sorted() && in_bundles, "the rows do not fit the patch");
        }
        self.arena[range][..words.len()].copy_from_slice(words);
        self.largest[self.schedule.slot(id)] = None;
    }

    /// Gets a buffer ready for a step. Returns its place, and what none of its words is above.
    fn bind(&mut self, id: BufferId, access: Access) -> (Range<usize>, u32) {
        let (range, slot, shape) = (self.range(id), self.schedule.slot(id), self.schedule.shape(id));
        let largest = match self.largest[slot] {
            _ if access.writes() || !shape.indices => None,
            Some((held, largest)) if held == id => Some(largest),
            _ => Some(largest_of(self.level, self.read(id))),
        };
        self.largest[slot] = largest.map(|largest| (id, largest));
        if access == Access::Out && shape.domain == Domain::Links {
            // No row has the padding, so no step writes it.
            self.arena[range.end - BUNDLE * shape.words..range.end].fill(0);
        }
        (range, largest.unwrap_or(u32::MAX))
    }

    /// Runs one step of the schedule. Chunks are fixed, so any number of threads gives the same bits.
    pub fn run(&mut self, step: usize) {
        let step @ Step { kernel, arguments, .. } = &self.schedule.steps()[step];
        let bound: Vec<_> = step.buffers().map(|(id, access)| self.bind(id, access)).collect();
        let (arena, mut bound) = (self.arena.as_mut_ptr(), bound.into_iter());
        let memory: Vec<Memory> = (arguments.iter())
            .map(|argument| match argument.fixed() {
                None => {
                    let (range, largest) = bound.next().expect("each buffer is bound");
                    Memory { words: arena.wrapping_add(range.start), len: range.len(), largest }
                }
                Some(words) => Memory { words: words.as_ptr().cast_mut(), len: words.len(), largest: u32::MAX },
            })
            .collect();
        let (level, sizes, count) = (self.level, self.sizes, kernel.domain.count(self.sizes));
        let tasks = 0..count.div_ceil(CHUNK);
        let run = |task: usize| {
            let elements = task * CHUNK..count.min((task + 1) * CHUNK);
            // SAFETY: the schedule checked the buffers' types, that they are distinct and that only whole chunks are
            // summed; `resize` gave them their lengths; and no two tasks share an element.
            unsafe { (kernel.twin)(level, &Call { memory: &memory, sizes, elements }) }
        };
        if self.parallel && tasks.len() >= 2 * TASKS_PER_THREAD {
            tasks.into_par_iter().with_min_len(TASKS_PER_THREAD).for_each(run);
        } else {
            tasks.for_each(run);
        }
    }
}

fn largest_of(level: Level, words: &[u32]) -> u32 {
    fearless_simd::dispatch!(level, _ => words.iter().fold(0, |largest, &word| largest.max(word)))
}
