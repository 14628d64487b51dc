//! What a twin sees: a run of elements, and typed views of its buffers.
//!
//! Twins are safe code, and the views are why. A twin writes only the elements that it is [`At`], which no other thread
//! is given; it gathers only from buffers that nothing writes in that step; and gathers clamp their indices, as a GPU's
//! do. The rest is the promise of [`Machine`](super::Machine): each buffer is as long as [`Sizes`] says.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::Pod;
use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use super::simd::{Blend, Bool, Float, Simd, Uint, Vec3, Vec4, Widen, vec3, vec4};
use crate::kernels::common::{Layout, face_of, side_of};
use crate::schedule::{
    BLOCK, CHUNK, Element, Faces, Field, Float4, Grid, Links, One, Record, Rows, Sizes, Sources, Strided, Sums,
    Vertices, cell,
};

/// The elements of domain `D` that one call of a twin works on, one in each lane.
#[derive(Clone, Copy)]
pub(crate) struct At<S: Simd, D> {
    simd: S,
    first: usize,
    pub sizes: Sizes,
    domain: PhantomData<D>,
}

impl<S: Simd, D: Grid> At<S, D> {
    /// # Safety
    /// `elements` starts and ends at multiples of [`BLOCK`] within `D`, and no other thread has any of them.
    #[inline(always)]
    pub unsafe fn each(simd: S, sizes: Sizes, elements: Range<usize>) -> Run<S, D> {
        Run {
            next: At { simd, first: elements.start, sizes, domain: PhantomData },
            end: elements.end,
            step: S::f32s::LEN,
        }
    }

    /// Each lane's element.
    #[inline(always)]
    pub fn index(self) -> Uint<S> {
        const LANES: [u32; BLOCK] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        Uint(S::u32s::from_slice(self.simd, &LANES[..S::u32s::LEN])) + self.first as u32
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
    pub fn zero<T: Blend<S>>(self) -> T {
        T::zero(self.simd)
    }
}

/// Evenly spaced runs of elements.
pub(crate) struct Run<S: Simd, D> {
    next: At<S, D>,
    end: usize,
    step: usize,
}

impl<S: Simd, D: Grid> Iterator for Run<S, D> {
    type Item = At<S, D>;

    #[inline(always)]
    fn next(&mut self) -> Option<At<S, D>> {
        let at = self.next;
        self.next.first += self.step;
        if at.first < self.end { Some(at) } else { None }
    }
}

/// A buffer that holds `L`, which the kernel reads if `READ` and writes if `WRITE`.
pub(crate) struct View<L, const READ: bool, const WRITE: bool> {
    pub(super) words: *mut u32,
    pub(super) len: usize,
    pub(super) contents: PhantomData<L>,
}

/// `var<storage, read>`.
pub(crate) type In<L> = View<L, true, false>;
/// `var<storage, read_write>`, of which the kernel writes every element and reads none.
pub(crate) type Out<L> = View<L, false, true>;
/// `var<storage, read_write>`, updated in place.
pub(crate) type InOut<L> = View<L, true, true>;

impl<L, const READ: bool, const WRITE: bool> Clone for View<L, READ, WRITE> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<L, const READ: bool, const WRITE: bool> Copy for View<L, READ, WRITE> {}

/// An element type that moves between memory and lanes.
pub(crate) trait Lanes: Element {
    type Wide<S: Simd>: Copy;
    fn load<S: Simd>(simd: S, elements: &[Self]) -> Self::Wide<S>;
    fn store<S: Simd>(value: Self::Wide<S>, elements: &mut [Self]);
    /// # Safety
    /// Every index is within the array at `elements`, and below 2^31.
    unsafe fn gather<S: Simd>(elements: *const Self, index: Uint<S>) -> Self::Wide<S>;
}

/// Reads a lane through memory, which is faster than the extraction that the compiler would choose.
#[inline(always)]
fn lane<S: Simd>(index: &Uint<S>, lane: usize) -> usize {
    // SAFETY: the pointer comes from a reference.
    unsafe { std::ptr::read_volatile(&index.0.as_slice()[lane]) as usize }
}

impl Lanes for u32 {
    type Wide<S: Simd> = Uint<S>;

    #[inline(always)]
    fn load<S: Simd>(simd: S, elements: &[u32]) -> Uint<S> {
        Uint(S::u32s::from_slice(simd, elements))
    }

    #[inline(always)]
    fn store<S: Simd>(value: Uint<S>, elements: &mut [u32]) {
        value.0.store_slice(elements);
    }

    #[inline(always)]
    unsafe fn gather<S: Simd>(elements: *const u32, index: Uint<S>) -> Uint<S> {
        let mut values = [0; BLOCK];
        for (i, value) in values.iter_mut().enumerate().take(S::u32s::LEN) {
            // SAFETY: the caller's promise.
            *value = unsafe { *elements.add(lane(&index, i)) };
        }
        Self::load(index.0.token(), &values[..S::u32s::LEN])
    }
}

impl Lanes for f32 {
    type Wide<S: Simd> = Float<S>;

    #[inline(always)]
    fn load<S: Simd>(simd: S, elements: &[f32]) -> Float<S> {
        Float(S::f32s::from_slice(simd, elements))
    }

    #[inline(always)]
    fn store<S: Simd>(value: Float<S>, elements: &mut [f32]) {
        value.0.store_slice(elements);
    }

    #[inline(always)]
    unsafe fn gather<S: Simd>(elements: *const f32, index: Uint<S>) -> Float<S> {
        // SAFETY: the caller's promise.
        unsafe { u32::gather(elements.cast(), index) }.as_float()
    }
}

/// Turns four registers of whole `vec4f`s into one register for each component.
#[inline(always)]
fn transpose<S: Simd>([a, b, c, d]: [S::f32s; 4]) -> Vec4<S> {
    let ((xz_low, yw_low), (xz_high, yw_high)) = (a.deinterleave(b), c.deinterleave(d));
    let ((x, z), (y, w)) = (xz_low.deinterleave(xz_high), yw_low.deinterleave(yw_high));
    vec4(vec3(Float(x), Float(y), Float(z)), Float(w))
}

impl Lanes for Float4 {
    type Wide<S: Simd> = Vec4<S>;

    #[inline(always)]
    fn load<S: Simd>(simd: S, elements: &[Float4]) -> Vec4<S> {
        let (floats, n) = (elements.as_flattened(), S::f32s::LEN);
        transpose([
            S::f32s::from_slice(simd, &floats[..n]),
            S::f32s::from_slice(simd, &floats[n..2 * n]),
            S::f32s::from_slice(simd, &floats[2 * n..3 * n]),
            S::f32s::from_slice(simd, &floats[3 * n..]),
        ])
    }

    #[inline(always)]
    fn store<S: Simd>(Vec4 { xyz, w }: Vec4<S>, elements: &mut [Float4]) {
        let (floats, n) = (elements.as_flattened_mut(), S::f32s::LEN);
        let ((xz_low, xz_high), (yw_low, yw_high)) = (xyz.x.0.interleave(xyz.z.0), xyz.y.0.interleave(w.0));
        let ((a, b), (c, d)) = (xz_low.interleave(yw_low), xz_high.interleave(yw_high));
        a.store_slice(&mut floats[..n]);
        b.store_slice(&mut floats[n..2 * n]);
        c.store_slice(&mut floats[2 * n..3 * n]);
        d.store_slice(&mut floats[3 * n..]);
    }

    // One 128-bit load a lane and a transpose: several times faster than a gather instruction for each component.
    #[inline(always)]
    unsafe fn gather<S: Simd>(elements: *const Float4, index: Uint<S>) -> Vec4<S> {
        let simd = index.0.token();
        // An address can scale an index by 8 but not by 16.
        let halves = index << 1;
        let per_register = S::f32s::LEN / 4;
        let mut registers = [S::f32s::splat(simd, 0.0); 4];
        for (r, register) in registers.iter_mut().enumerate() {
            for quarter in 0..per_register {
                let half = lane(&halves, r * per_register + quarter);
                // SAFETY: the caller's promise.
                let element = unsafe { *elements.cast::<[f32; 2]>().add(half).cast::<Float4>() };
                let everywhere = S::f32s::block_splat(f32x4::load_array(simd, element));
                *register = S::mask32s::from_bitmask(simd, 0xFFFF << (4 * quarter)).select(everywhere, *register);
            }
        }
        transpose(registers)
    }
}

impl<D: Grid, T: Lanes, const N: usize, const READ: bool, const WRITE: bool> View<Field<D, T, N>, READ, WRITE> {
    #[inline(always)]
    fn run<S: Simd>(self, at: At<S, D>, column: usize) -> *mut [T] {
        assert!(column < N);
        let first = self.words.cast::<T>().wrapping_add(cell(at.first, column, N));
        std::ptr::slice_from_raw_parts_mut(first, S::f32s::LEN)
    }
}

impl<D: Grid, T: Lanes, const N: usize, const WRITE: bool> View<Field<D, T, N>, true, WRITE> {
    #[inline(always)]
    pub fn load_column<S: Simd>(self, at: At<S, D>, column: usize) -> T::Wide<S> {
        // SAFETY: the elements at `at` are in the buffer, and only this thread may write them.
        T::load(at.simd, unsafe { &*self.run(at, column) })
    }

    /// Three columns in a row.
    #[inline(always)]
    pub fn load_three<S: Simd>(self, at: At<S, D>, first: usize) -> [T::Wide<S>; 3] {
        [self.load_column(at, first), self.load_column(at, first + 1), self.load_column(at, first + 2)]
    }
}

impl<D: Grid, T: Lanes, const N: usize, const READ: bool> View<Field<D, T, N>, READ, true> {
    #[inline(always)]
    pub fn store_column<S: Simd>(self, at: At<S, D>, column: usize, value: T::Wide<S>) {
        // SAFETY: the elements at `at` are in the buffer, and only this thread may touch them.
        T::store(value, unsafe { &mut *self.run(at, column) });
    }
}

impl<D: Grid, T: Lanes, const WRITE: bool> View<Field<D, T, 1>, true, WRITE> {
    #[inline(always)]
    pub fn load<S: Simd>(self, at: At<S, D>) -> T::Wide<S> {
        self.load_column(at, 0)
    }
}

impl<D: Grid, T: Lanes, const READ: bool> View<Field<D, T, 1>, READ, true> {
    #[inline(always)]
    pub fn store<S: Simd>(self, at: At<S, D>, value: T::Wide<S>) {
        self.store_column(at, 0, value);
    }
}

impl<D: Grid, const N: usize, const WRITE: bool> View<Field<D, f32, N>, true, WRITE> {
    /// A vector kept in three columns: smaller and faster than a `vec4f`, where nothing gathers it.
    #[inline(always)]
    pub fn load_vec3<S: Simd>(self, at: At<S, D>, first: usize) -> Vec3<S> {
        let [x, y, z] = self.load_three(at, first);
        vec3(x, y, z)
    }
}

impl<D: Grid, const N: usize, const READ: bool> View<Field<D, f32, N>, READ, true> {
    #[inline(always)]
    pub fn store_vec3<S: Simd>(self, at: At<S, D>, first: usize, value: Vec3<S>) {
        self.store_column(at, first, value.x);
        self.store_column(at, first + 1, value.y);
        self.store_column(at, first + 2, value.z);
    }
}

impl<D: Grid, T: Lanes, const N: usize> In<Field<D, T, N>> {
    /// One column, which may differ from lane to lane, of the element that each lane names.
    #[inline(always)]
    pub fn gather_column<S: Simd>(self, index: Uint<S>, column: impl Widen<S, Uint<S>>) -> T::Wide<S> {
        let row = (index & !(BLOCK as u32 - 1)) * N as u32 + (index & (BLOCK as u32 - 1));
        self.gather_cell(row + column.widen(index.0.token()) * BLOCK as u32)
    }

    #[inline(always)]
    fn gather_cell<S: Simd>(self, cell: Uint<S>) -> T::Wide<S> {
        let last = (self.len / (size_of::<T>() / 4) - 1).min(i32::MAX as usize);
        // SAFETY: the index is clamped to the buffer, which is never empty.
        unsafe { T::gather(self.words.cast(), cell.min(last as u32)) }
    }
}

impl<D: Grid, T: Lanes> In<Field<D, T, 1>> {
    /// The element that each lane names.
    #[inline(always)]
    pub fn gather<S: Simd>(self, index: Uint<S>) -> T::Wide<S> {
        self.gather_cell(index)
    }
}

impl<T: Lanes> In<Field<Faces, T, 3>> {
    /// The value at the side or corner that each lane's id names.
    #[inline(always)]
    pub fn gather_side<S: Simd>(self, id: Uint<S>) -> T::Wide<S> {
        self.gather_column(face_of(id), side_of(id))
    }
}

impl In<Rows> {
    /// The links of these vertices, one of each at a time. Short rows are padded with a face that is left out.
    #[inline(always)]
    pub fn links<S: Simd>(self, at: At<S, Vertices>) -> Run<S, Links> {
        // SAFETY: there is an offset for each block and one more. They are a patch's, so they rise in whole blocks to
        // the number of links, and no two blocks of vertices share a link.
        let [start, end] = unsafe { *self.words.add(at.first / BLOCK).cast::<[u32; 2]>() };
        let next = At { simd: at.simd, first: start as usize + at.first % BLOCK, sizes: at.sizes, domain: PhantomData };
        Run { next, end: end as usize, step: BLOCK }
    }
}

impl<const N: usize> Out<Sums<N>> {
    #[inline(always)]
    fn add_scalar<S: Simd>(self, at: At<S, Faces>, column: usize, value: f32) {
        assert!(column < N);
        // SAFETY: each chunk of faces has a row, and one thread works on the chunk.
        unsafe { *self.words.cast::<f32>().add(at.first / CHUNK * N + column) += value };
    }

    /// Adds every lane to one sum.
    #[inline(always)]
    pub fn add<S: Simd>(self, at: At<S, Faces>, column: usize, value: Float<S>) {
        self.add_scalar(at, column, value.0.reduce_sum());
    }

    /// Adds 1 to the sum that each lane names, in the lanes that are `counted`.
    #[inline(always)]
    pub fn count<S: Simd>(self, at: At<S, Faces>, column: Uint<S>, counted: Bool<S>) {
        let ones = counted.keep(at.splat(1.0));
        for i in 0..S::f32s::LEN {
            self.add_scalar(at, lane(&column, i), ones.0[i]);
        }
    }
}

impl<const N: usize> In<Sums<N>> {
    /// Each sum over all chunks.
    pub fn totals(self) -> [f32; N] {
        // SAFETY: nothing writes the buffer in this step.
        let rows = unsafe { std::slice::from_raw_parts(self.words.cast::<[f32; N]>(), self.len / N) };
        std::array::from_fn(|column| rows.iter().map(|row| f64::from(row[column])).sum::<f64>() as f32)
    }
}

impl<T: Pod> InOut<Record<T>> {
    pub fn get<S: Simd>(self, _: At<S, One>) -> T {
        // SAFETY: the buffer holds a `T`, and only one thread is at `One`.
        unsafe { self.words.cast::<T>().read_unaligned() }
    }
}

impl<T: Pod, const READ: bool> View<Record<T>, READ, true> {
    pub fn set<S: Simd>(self, _: At<S, One>, value: T) {
        // SAFETY: as in `get`.
        unsafe { self.words.cast::<T>().write_unaligned(value) }
    }
}

impl<const READ: bool, const WRITE: bool> View<Strided, READ, WRITE> {
    /// Where a lane's vertex is, unless it is padding.
    #[inline(always)]
    fn vertex(self, layout: Layout, index: usize) -> Option<*mut [f32; 3]> {
        if index >= layout.count as usize {
            return None;
        }
        let first = layout.offset as usize + layout.stride as usize * index;
        assert!(layout.stride >= 3 && first + 3 <= self.len);
        Some(self.words.wrapping_add(first).cast())
    }
}

impl In<Strided> {
    /// The caller's vertices, or NaN beyond the last.
    #[inline(always)]
    pub fn load<S: Simd>(self, at: At<S, Sources>, layout: Layout) -> Vec3<S> {
        let mut points = [[f32::NAN; 4]; BLOCK];
        for (i, point) in points.iter_mut().enumerate().take(S::f32s::LEN) {
            if let Some(vertex) = self.vertex(layout, at.first + i) {
                // SAFETY: `vertex` checked the bounds, and nothing writes the buffer in this step.
                point[..3].copy_from_slice(unsafe { &*vertex });
            }
        }
        Float4::load(at.simd, &points[..S::f32s::LEN]).xyz
    }
}

impl Out<Strided> {
    #[inline(always)]
    pub fn store<S: Simd>(self, at: At<S, Sources>, layout: Layout, value: Vec3<S>) {
        for i in 0..S::f32s::LEN {
            if let Some(vertex) = self.vertex(layout, at.first + i) {
                // SAFETY: `vertex` checked the bounds, and that vertices do not overlap.
                unsafe { *vertex = [value.x.0[i], value.y.0[i], value.z.0[i]] };
            }
        }
    }
}
