//! Typed views of a twin's buffers.
//!
//! Twins are safe code, and the views are why. A twin writes only the elements that it is [`At`], which no other thread
//! is given; it gathers only from buffers that nothing writes in that step; and gathers check their
//! indices. The rest is the promise of the CPU back end: each buffer is as long as its sizes say.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use bytemuck::Pod;
use fearless_simd::prelude::*;

use super::at::{At, Batches};
use super::indices::{Ids, Index, face_of, side_of};
use super::lanes::{Cells, Lanes};
use super::quads::Quads;
use super::registers::{LANES, Uints};
use super::types::{Bool, Float, Simd, Uint, Vec3, Widen, vec3};
use crate::schedule::{
    BUNDLE, CHUNK, Contents, Domain, DomainType, Faces, Field, Float4, Links, One, Placement, Record, Rows, Sources,
    Strided, Sums, Vertices, cell,
};

/// A buffer that holds `L`, which the kernel reads if `READ` and writes if `WRITE`.
pub(crate) struct View<L, const READ: bool, const WRITE: bool> {
    pub(super) words: *mut u32,
    pub(super) len: usize,
    pub(super) largest: u32,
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

/// How many elements ahead of a twin its data are asked for. A processor foresees neither so many streams at once nor
/// gathers that run ahead of them.
const AHEAD: usize = 256;

#[inline(always)]
fn prefetch(first: *const u32, lines: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..lines {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: a prefetch is a hint, harmless at any address.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(first.wrapping_add(line * BUNDLE).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (first, lines);
}

impl<L: Contents, const READ: bool, const WRITE: bool> View<L, READ, WRITE> {
    /// Asks for what a twin is about to gather from another domain. Faces are in the order of their vertices, and
    /// there are about two for each. A twin on faces also asks for theirs; one on vertices gains nothing by that.
    #[inline(always)]
    pub(super) fn prefetch_ahead<S: Simd, D: DomainType>(self, at: At<S, D>) {
        let (element, bundles) = match (D::DOMAIN, L::SHAPE.domain) {
            (Domain::Vertices, Domain::Faces) if at.first.is_multiple_of(BUNDLE) => (2 * at.first, 2),
            (Domain::Faces, Domain::Vertices) if at.first.is_multiple_of(2 * BUNDLE) => (at.first / 2, 1),
            (Domain::Faces, Domain::Faces) if READ && at.first.is_multiple_of(BUNDLE) => (at.first, 1),
            _ => return,
        };
        prefetch(self.words.wrapping_add((element + AHEAD) * L::SHAPE.words), bundles * L::SHAPE.words);
    }
}

impl<D: DomainType, T: Lanes, const N: usize, const READ: bool, const WRITE: bool> View<Field<D, T, N>, READ, WRITE> {
    /// The cells from one lane to the next, and from one column to the next.
    const STRIDE: usize = if T::SIDE_BY_SIDE { N } else { 1 };
    const COLUMN: usize = if T::SIDE_BY_SIDE { 1 } else { BUNDLE };

    #[inline(always)]
    fn run<S: Simd>(self, at: At<S, D>, column: usize) -> *mut [T] {
        assert!(column < N);
        // SAFETY: the elements at `at` are in the buffer. Saying so spares a check for null at every load.
        let first = unsafe {
            std::hint::assert_unchecked(!self.words.is_null());
            let element = if T::SIDE_BY_SIDE { at.first * N } else { cell(at.first, 0, N) };
            self.words.cast::<T>().add(element).add(column * Self::COLUMN)
        };
        std::ptr::slice_from_raw_parts_mut(first, (LANES - 1) * Self::STRIDE + 1)
    }
}

impl<D: DomainType, T: Lanes, const N: usize, const WRITE: bool> View<Field<D, T, N>, true, WRITE> {
    #[inline(always)]
    pub fn load_column<S: Simd>(self, at: At<S, D>, column: usize) -> T::Loaded<S> {
        // SAFETY: the elements at `at` are in the buffer, and only this thread may write them. The buffer outlives the
        // twin, and `largest` bounds nothing if the twin writes it.
        unsafe { T::load(at.simd, &*self.run(at, column), Self::STRIDE, self.largest) }
    }

    /// Three columns in a row.
    #[inline(always)]
    pub fn load_three<S: Simd>(self, at: At<S, D>, first: usize) -> [T::Loaded<S>; 3] {
        [self.load_column(at, first), self.load_column(at, first + 1), self.load_column(at, first + 2)]
    }
}

impl<D: DomainType, T: Lanes, const N: usize, const READ: bool> View<Field<D, T, N>, READ, true> {
    #[inline(always)]
    pub fn store_column<S: Simd>(self, at: At<S, D>, column: usize, value: T::Wide<S>) {
        // SAFETY: the elements at `at` are in the buffer, and only this thread may touch them.
        T::store(value, unsafe { &mut *self.run(at, column) }, Self::STRIDE);
    }
}

impl<D: DomainType, T: Lanes, const WRITE: bool> View<Field<D, T, 1>, true, WRITE> {
    #[inline(always)]
    pub fn load<S: Simd>(self, at: At<S, D>) -> T::Loaded<S> {
        self.load_column(at, 0)
    }
}

impl<D: DomainType, T: Lanes, const READ: bool> View<Field<D, T, 1>, READ, true> {
    #[inline(always)]
    pub fn store<S: Simd>(self, at: At<S, D>, value: T::Wide<S>) {
        self.store_column(at, 0, value);
    }
}

impl<D: DomainType, const N: usize, const WRITE: bool> View<Field<D, f32, N>, true, WRITE> {
    /// A vector kept in three columns: smaller and faster than a `vec4f`, where nothing gathers it.
    #[inline(always)]
    pub fn load_vec3<S: Simd>(self, at: At<S, D>, first: usize) -> Vec3<S> {
        let [x, y, z] = self.load_three(at, first);
        vec3(x, y, z)
    }
}

impl<D: DomainType, const N: usize, const READ: bool> View<Field<D, f32, N>, READ, true> {
    #[inline(always)]
    pub fn store_columns<S: Simd>(self, at: At<S, D>, columns: [Float<S>; N]) {
        for (column, &value) in columns.iter().enumerate() {
            self.store_column(at, column, value);
        }
    }

    #[inline(always)]
    pub fn store_vec3<S: Simd>(self, at: At<S, D>, first: usize, value: Vec3<S>) {
        self.store_column(at, first, value.x);
        self.store_column(at, first + 1, value.y);
        self.store_column(at, first + 2, value.z);
    }
}

impl<D: DomainType, const N: usize, const WRITE: bool> View<Field<D, Float4, N>, true, WRITE> {
    #[inline(always)]
    pub fn load_quads<S: Simd>(self, at: At<S, D>, column: usize) -> Quads<S> {
        // SAFETY: as in `load_column`.
        Quads::collect(at.simd, &(unsafe { &*self.run(at, column) }, N))
    }
}

impl<D: DomainType, const N: usize, const READ: bool> View<Field<D, Float4, N>, READ, true> {
    #[inline(always)]
    pub fn store_quads<S: Simd>(self, at: At<S, D>, column: usize, value: Quads<S>) {
        // SAFETY: as in `store_column`.
        value.store(unsafe { &mut *self.run(at, column) }, N);
    }
}

/// A column to gather from: one for all lanes, or one for each.
pub(crate) trait Column<S: Simd>: Widen<S, Uint<S>> {
    #[inline(always)]
    fn everywhere(self) -> Option<u32> {
        None
    }
}
impl<S: Simd> Column<S> for Uint<S> {}
impl<S: Simd> Column<S> for u32 {
    #[inline(always)]
    fn everywhere(self) -> Option<u32> {
        Some(self)
    }
}

impl<D: DomainType, T: Lanes, const N: usize> In<Field<D, T, N>> {
    /// One column, which may differ from lane to lane, of the element that each lane names.
    #[inline(always)]
    pub fn gather_column<S: Simd>(self, index: impl Index<S>, column: impl Column<S>) -> T::Wide<S> {
        T::gather(index.wide().0.token(), &self.locate(index, column, &mut MaybeUninit::uninit()))
    }

    /// The result must not outlive `spare`.
    #[inline(always)]
    fn locate<S: Simd>(
        self,
        index: impl Index<S>,
        column: impl Column<S>,
        spare: &mut MaybeUninit<Uints<S>>,
    ) -> Cells<T> {
        let (first, cells, wide) = (self.words.cast::<T>(), self.len / (size_of::<T>() / 4), index.wide());
        // A branch that is never taken delays nothing, as clamping would.
        let check = |beyond: bool| assert!(!beyond, "a twin gathered beyond its buffer");
        if let Some(column) = column.everywhere() {
            check(column as usize >= N || index.exceeds(cells / N));
            // SAFETY: checked.
            return unsafe { Cells::new(first.add(column as usize * Self::COLUMN), index.in_memory(spare), N) };
        }
        let row = if T::SIDE_BY_SIDE { wide * N as u32 } else { (wide & !(BUNDLE as u32 - 1)) * (N as u32 - 1) + wide };
        let cell = row + (column.widen(wide.0.token()) << Self::COLUMN.ilog2());
        check(cell.beyond(cells));
        // SAFETY: checked.
        unsafe { Cells::new(first, cell.in_memory(spare), 1) }
    }
}

impl<D: DomainType, const N: usize> In<Field<D, Float4, N>> {
    /// As [`gather_column`](Self::gather_column), for values that are only scaled and summed.
    #[inline(always)]
    pub fn gather_quads<S: Simd>(self, index: impl Index<S>, column: impl Column<S>) -> Quads<S> {
        Quads::collect(index.wide().0.token(), &self.locate(index, column, &mut MaybeUninit::uninit()))
    }
}

impl<D: DomainType, T: Lanes> In<Field<D, T, 1>> {
    /// The element that each lane names.
    #[inline(always)]
    pub fn gather<S: Simd>(self, index: impl Index<S>) -> T::Wide<S> {
        self.gather_column(index, 0)
    }
}

impl<T: Lanes> In<Field<Faces, T, 3>> {
    /// The value at the side or corner that each lane's id names.
    #[inline(always)]
    pub fn gather_side<S: Simd>(self, id: impl Ids<S>) -> T::Wide<S> {
        self.gather_column(face_of(id), side_of(id))
    }
}

impl In<Rows> {
    /// The links of these vertices, one of each at a time. Short rows are padded with a face that is left out.
    #[inline(always)]
    pub fn links<S: Simd>(self, at: At<S, Vertices>) -> Batches<S, Links> {
        // SAFETY: there is an offset for each bundle and one more. They are a patch's, so they rise in whole bundles to
        // the number of links, and no two bundles of vertices share a link: a schedule has only one buffer of them.
        unsafe {
            let [start, end] = *self.words.add(at.first / BUNDLE).cast::<[u32; 2]>();
            at.runs(start as usize + at.first % BUNDLE..end as usize, BUNDLE)
        }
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
        for i in 0..LANES {
            self.add_scalar(at, column.0[i] as usize, ones.0[i]);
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
    fn vertex(self, placement: Placement, index: usize) -> Option<*mut [f32; 3]> {
        if index >= placement.count as usize {
            return None;
        }
        let first = placement.offset as usize + placement.stride as usize * index;
        assert!(placement.stride >= 3 && first + 3 <= self.len);
        Some(self.words.wrapping_add(first).cast())
    }
}

impl In<Strided> {
    /// The caller's vertices, or NaN beyond the last.
    #[inline(always)]
    pub fn load<S: Simd>(self, at: At<S, Sources>, placement: Placement) -> Vec3<S> {
        let mut points = [[f32::NAN; 4]; LANES];
        for (i, point) in points.iter_mut().enumerate() {
            if let Some(vertex) = self.vertex(placement, at.first + i) {
                // SAFETY: `vertex` checked the bounds, and nothing writes the buffer in this step.
                point[..3].copy_from_slice(unsafe { &*vertex });
            }
        }
        // SAFETY: vectors are copied as they are loaded.
        unsafe { Float4::load(at.simd, &points, 1, u32::MAX) }.xyz
    }
}

impl Out<Strided> {
    #[inline(always)]
    pub fn store<S: Simd>(self, at: At<S, Sources>, placement: Placement, value: Vec3<S>) {
        for i in 0..LANES {
            if let Some(vertex) = self.vertex(placement, at.first + i) {
                // SAFETY: `vertex` checked the bounds, and that vertices do not overlap.
                unsafe { *vertex = [value.x.0[i], value.y.0[i], value.z.0[i]] };
            }
        }
    }
}
