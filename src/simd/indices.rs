//! The indices of a gather, which the processor needs one by one.

use std::mem::MaybeUninit;

use fearless_simd::prelude::*;

use super::registers::{LANES, Uints, spill};
use super::types::{Bool, Simd, Uint, Widen};

/// Indices that are still in their buffer, less their lowest `SHIFT` bits. A gather reads them from there, in under
/// half the time that it takes to get them out of a register.
#[derive(Clone, Copy)]
pub(crate) struct Indices<S: Simd, const SHIFT: u32 = 0> {
    simd: S,
    first: *const u32,
    largest: u32,
}

impl<S: Simd> Indices<S> {
    /// # Safety
    /// `elements` outlives the result, and while the result is used none of them is above `largest`.
    #[inline(always)]
    pub(super) unsafe fn new(simd: S, elements: &[u32], largest: u32) -> Self {
        assert!(elements.len() == LANES);
        Self { simd, first: elements.as_ptr(), largest }
    }
}

impl<S: Simd, const SHIFT: u32> Indices<S, SHIFT> {
    #[inline(always)]
    pub fn eq(self, other: impl Widen<S, Uint<S>>) -> Bool<S> {
        self.wide().eq(other)
    }
}

impl<S: Simd, const SHIFT: u32> Widen<S, Uint<S>> for Indices<S, SHIFT> {
    #[inline(always)]
    fn widen(self, _: S) -> Uint<S> {
        self.wide()
    }
}

/// An index in each lane.
pub(crate) trait Index<S: Simd>: Copy {
    fn wide(self) -> Uint<S>;
    /// Whether any lane is no index into so many elements.
    #[inline(always)]
    fn exceeds(self, elements: usize) -> bool {
        self.wide().beyond(elements)
    }
    /// The same, where they can be read one by one. `spare` is for those that are in a register.
    fn in_memory(self, spare: &mut MaybeUninit<Uints<S>>) -> Scalars;
}

impl<S: Simd, const SHIFT: u32> Index<S> for Indices<S, SHIFT> {
    #[inline(always)]
    fn wide(self) -> Uint<S> {
        // SAFETY: `new` was given so many.
        Uint(Uints::<S>::from_slice(self.simd, unsafe { std::slice::from_raw_parts(self.first, LANES) })) >> SHIFT
    }

    #[inline(always)]
    fn exceeds(self, elements: usize) -> bool {
        (self.largest >> SHIFT) as usize >= elements && self.wide().beyond(elements)
    }

    #[inline(always)]
    fn in_memory(self, _: &mut MaybeUninit<Uints<S>>) -> Scalars {
        Scalars { first: self.first, shift: SHIFT }
    }
}

impl<S: Simd> Index<S> for Uint<S> {
    #[inline(always)]
    fn wide(self) -> Self {
        self
    }

    #[inline(always)]
    fn in_memory(self, spare: &mut MaybeUninit<Uints<S>>) -> Scalars {
        spill(self.0, spare);
        Scalars { first: spare.as_ptr().cast(), shift: 0 }
    }
}

/// Where the lanes' indices are in memory.
#[derive(Clone, Copy)]
pub(crate) struct Scalars {
    first: *const u32,
    shift: u32,
}

impl Scalars {
    /// A lane's index times `size`. Where it can be, that is one instruction that also loads it, and the scale of an
    /// address.
    ///
    /// # Safety
    /// There is such a lane, and what it was read from is still there. The product is below [`MAX_BYTES`].
    #[inline(always)]
    pub(super) unsafe fn scaled(self, lane: usize, size: usize) -> usize {
        // SAFETY: the caller's promise. It is volatile, or the compiler would take it from a register that has it.
        let stored = unsafe { self.first.add(lane).read_volatile() };
        if size >> self.shift == 0 {
            (stored >> self.shift) as usize * size
        } else if self.shift > 0 {
            without(stored, (1 << self.shift) - 1) as usize * (size >> self.shift)
        } else if cfg!(target_arch = "x86_64") && size > 8 && size.is_power_of_two() {
            // An address scales by 8 at most, and only a rotation takes its operand from memory.
            stored.rotate_left((size / 8).ilog2()) as usize * 8
        } else {
            stored as usize * size
        }
    }
}

/// The most that a gather can reach into.
pub(super) const MAX_BYTES: u64 = 1 << 35;

/// `value & !bits`. On x86 that takes `value` from memory, unless the compiler knows the bits.
#[inline(always)]
fn without(value: u32, bits: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    let bits = {
        let mut hidden = bits;
        // SAFETY: there is no instruction.
        unsafe { std::arch::asm!("/* {0:e} */", inout(reg) hidden, options(pure, nomem, nostack, preserves_flags)) };
        hidden
    };
    value & !bits
}

/// The ids of sides or corners, which are `4 * face + j`. Side `j` is opposite corner `j`.
pub(crate) trait Ids<S: Simd>: Index<S> {
    type Faces: Index<S>;
    fn faces(self) -> Self::Faces;
}

impl<S: Simd> Ids<S> for Uint<S> {
    type Faces = Self;

    #[inline(always)]
    fn faces(self) -> Self {
        self >> 2
    }
}

impl<S: Simd> Ids<S> for Indices<S> {
    type Faces = Indices<S, 2>;

    #[inline(always)]
    fn faces(self) -> Indices<S, 2> {
        Indices { simd: self.simd, first: self.first, largest: self.largest }
    }
}

#[inline(always)]
pub(crate) fn face_of<S: Simd, I: Ids<S>>(id: I) -> I::Faces {
    id.faces()
}

#[inline(always)]
pub(crate) fn side_of<S: Simd>(id: impl Ids<S>) -> Uint<S> {
    id.wide() & 3
}
