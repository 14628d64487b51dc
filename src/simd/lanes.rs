//! Moves elements between memory and lanes.

use fearless_simd::prelude::*;

use super::indices::{Indices, Scalars};
use super::quads::Quads;
use super::registers::{Floats, LANES, Source, Uints};
use super::types::{Float, Simd, Uint, Vec4, vec3, vec4};
use crate::schedule::{Element, Float4, cell};

/// An element type that has a wide form.
pub(crate) trait Lanes: Element {
    type Wide<S: Simd>: Copy;
    /// What a load gives.
    type Loaded<S: Simd>: Copy;
    /// The lanes are `stride` elements apart, which is 1 unless columns are side by side.
    ///
    /// # Safety
    /// As [`Indices::new`], since what is loaded may point into `elements`.
    unsafe fn load<S: Simd>(simd: S, elements: &[Self], stride: usize, largest: u32) -> Self::Loaded<S>;
    fn store<S: Simd>(value: Self::Wide<S>, elements: &mut [Self], stride: usize);
    fn gather<S: Simd>(simd: S, cells: &Cells<Self>) -> Self::Wide<S>;
}

/// The cell that each lane names.
pub(crate) struct Cells<T> {
    first: *const T,
    elements: Scalars,
    columns: usize,
}

impl<T: Element> Cells<T> {
    /// # Safety
    /// `first` begins a column of a field of so many `columns`, which has all the `elements`. Both outlive this, and
    /// it is read only in lanes that they have.
    #[inline(always)]
    pub(super) unsafe fn new(first: *const T, elements: Scalars, columns: usize) -> Self {
        Self { first, elements, columns }
    }

    #[inline(always)]
    fn read(&self, lane: usize) -> T {
        // SAFETY: the promise made to `new`.
        unsafe {
            if T::SIDE_BY_SIDE || self.columns == 1 {
                self.first.byte_add(self.elements.scaled(lane, self.columns * size_of::<T>())).read()
            } else {
                self.first.add(cell(self.elements.scaled(lane, 1), 0, self.columns)).read()
            }
        }
    }

    #[inline(always)]
    fn read_all(&self, blank: T) -> [T; LANES] {
        let mut values = [blank; LANES];
        for (lane, value) in values.iter_mut().enumerate() {
            *value = self.read(lane);
        }
        values
    }
}

impl Source for Cells<Float4> {
    #[inline(always)]
    fn lane(&self, lane: usize) -> Float4 {
        self.read(lane)
    }
}

impl Lanes for u32 {
    type Wide<S: Simd> = Uint<S>;
    type Loaded<S: Simd> = Indices<S>;

    #[inline(always)]
    unsafe fn load<S: Simd>(simd: S, elements: &[u32], _: usize, largest: u32) -> Indices<S> {
        // SAFETY: the caller's promise.
        unsafe { Indices::new(simd, elements, largest) }
    }

    #[inline(always)]
    fn store<S: Simd>(value: Uint<S>, elements: &mut [u32], _: usize) {
        value.0.store_slice(elements);
    }

    #[inline(always)]
    fn gather<S: Simd>(simd: S, cells: &Cells<u32>) -> Uint<S> {
        Uint(Uints::<S>::from_slice(simd, &cells.read_all(0)))
    }
}

impl Lanes for f32 {
    type Wide<S: Simd> = Float<S>;
    type Loaded<S: Simd> = Float<S>;

    #[inline(always)]
    unsafe fn load<S: Simd>(simd: S, elements: &[f32], _: usize, _: u32) -> Float<S> {
        Float(Floats::<S>::from_slice(simd, elements))
    }

    #[inline(always)]
    fn store<S: Simd>(value: Float<S>, elements: &mut [f32], _: usize) {
        value.0.store_slice(elements);
    }

    #[inline(always)]
    fn gather<S: Simd>(simd: S, cells: &Cells<f32>) -> Float<S> {
        Float(Floats::<S>::from_slice(simd, &cells.read_all(0.0)))
    }
}

/// Only AVX-512 shuffles across two whole registers in one instruction. Narrower ones do better by 128-bit parts.
const WHOLE_SHUFFLES: usize = 16;

impl Lanes for Float4 {
    type Wide<S: Simd> = Vec4<S>;
    type Loaded<S: Simd> = Vec4<S>;

    #[inline(always)]
    unsafe fn load<S: Simd>(simd: S, elements: &[Float4], stride: usize, _: u32) -> Vec4<S> {
        let (floats, n) = (elements.as_flattened(), LANES);
        if S::f32s::LEN < WHOLE_SHUFFLES || stride > 1 {
            return Quads::collect(simd, &(elements, stride)).components();
        }
        let (a, b) = (Floats::<S>::from_slice(simd, &floats[..n]), Floats::<S>::from_slice(simd, &floats[n..2 * n]));
        let (c, d) =
            (Floats::<S>::from_slice(simd, &floats[2 * n..3 * n]), Floats::<S>::from_slice(simd, &floats[3 * n..]));
        let ((xz_low, yw_low), (xz_high, yw_high)) = (a.deinterleave(b), c.deinterleave(d));
        let ((x, z), (y, w)) = (xz_low.deinterleave(xz_high), yw_low.deinterleave(yw_high));
        vec4(vec3(Float(x), Float(y), Float(z)), Float(w))
    }

    #[inline(always)]
    fn store<S: Simd>(value @ Vec4 { xyz, w }: Vec4<S>, elements: &mut [Float4], stride: usize) {
        if S::f32s::LEN < WHOLE_SHUFFLES || stride > 1 {
            return Quads::new(value).store(elements, stride);
        }
        let (floats, n) = (elements.as_flattened_mut(), LANES);
        let ((xz_low, xz_high), (yw_low, yw_high)) = (xyz.x.0.interleave(xyz.z.0), xyz.y.0.interleave(w.0));
        let ((a, b), (c, d)) = (xz_low.interleave(yw_low), xz_high.interleave(yw_high));
        a.store_slice(&mut floats[..n]);
        b.store_slice(&mut floats[n..2 * n]);
        c.store_slice(&mut floats[2 * n..3 * n]);
        d.store_slice(&mut floats[3 * n..]);
    }

    #[inline(always)]
    fn gather<S: Simd>(simd: S, cells: &Cells<Float4>) -> Vec4<S> {
        Quads::collect(simd, cells).components()
    }
}
