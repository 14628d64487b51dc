//! The run of elements that a twin works on.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::prelude::*;

use super::quads::Quads;
use super::registers::{LANES, Uints};
use super::types::{Blend, Float, Simd, Uint, Vec3, Widen, vec3};
use crate::schedule::{BUNDLE, DomainType, Float4, Sizes};

/// The elements of domain `D` that one call of a twin works on, one in each lane.
#[derive(Clone, Copy)]
pub(crate) struct At<S: Simd, D> {
    pub(super) simd: S,
    pub(super) first: usize,
    pub sizes: Sizes,
    domain: PhantomData<D>,
}

impl<S: Simd, D: DomainType> At<S, D> {
    /// # Safety
    /// `elements` starts and ends at multiples of [`BUNDLE`] within `D`, and no other thread has any of them.
    #[inline(always)]
    pub unsafe fn each(simd: S, sizes: Sizes, elements: Range<usize>) -> Batches<S, D> {
        Batches { next: At { simd, first: elements.start, sizes, domain: PhantomData }, end: elements.end, step: LANES }
    }

    /// The runs of another domain that begin at every `step`th of `elements`.
    ///
    /// # Safety
    /// They are within that domain, and no other thread has any of them.
    #[inline(always)]
    pub(super) unsafe fn runs<E>(self, elements: Range<usize>, step: usize) -> Batches<S, E> {
        let next = At { simd: self.simd, first: elements.start, sizes: self.sizes, domain: PhantomData };
        Batches { next, end: elements.end, step }
    }

    /// Each lane's element.
    #[inline(always)]
    pub fn index(self) -> Uint<S> {
        const OFFSETS: [u32; BUNDLE] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        Uint(Uints::<S>::from_slice(self.simd, &OFFSETS[..LANES])) + self.first as u32
    }

    #[inline(always)]
    pub fn splat(self, value: f32) -> Float<S> {
        value.widen(self.simd)
    }

    #[inline(always)]
    pub fn splat3(self, [x, y, z]: [f32; 3]) -> Vec3<S> {
        vec3(self.splat(x), self.splat(y), self.splat(z))
    }

    #[inline(always)]
    pub fn quads(self, value: Float4) -> Quads<S> {
        Quads::repeat(self.simd, value)
    }

    #[inline(always)]
    pub fn zero<T: Blend<S>>(self) -> T {
        T::zero(self.simd)
    }
}

/// Evenly spaced runs of elements.
pub(crate) struct Batches<S: Simd, D> {
    next: At<S, D>,
    end: usize,
    step: usize,
}

impl<S: Simd, D: DomainType> Iterator for Batches<S, D> {
    type Item = At<S, D>;

    #[inline(always)]
    fn next(&mut self) -> Option<At<S, D>> {
        let at = self.next;
        self.next.first += self.step;
        if at.first < self.end { Some(at) } else { None }
    }
}
