//! How lanes lie in registers, and the few operations that need a particular instruction.

use fearless_simd::prelude::*;

use crate::schedule::Float4;

/// A twin works on two registers at once, except with AVX-512. It is mostly one long chain of operations, and the
/// processor runs the second chain while it waits for the first.
pub(super) const LANES: usize = if cfg!(target_arch = "x86_64") { 16 } else { 8 };
#[cfg(not(target_arch = "x86_64"))]
pub(super) use fearless_simd::{f32x8 as Floats, i32x8 as Ints, mask32x8 as Masks, u32x8 as Uints};
#[cfg(target_arch = "x86_64")]
pub(super) use fearless_simd::{f32x16 as Floats, i32x16 as Ints, mask32x16 as Masks, u32x16 as Uints};

/// Joins what `value` gives for the register that begins at each `first` lane.
macro_rules! per_register {
    ($simd:expr, |$first:ident| $value:expr) => {{
        let mut lanes = [0.0; LANES];
        for register in 0..LANES / S::f32s::LEN {
            let $first = register * S::f32s::LEN;
            let value: S::f32s = $value;
            value.store_slice(&mut lanes[$first..][..S::f32s::LEN]);
        }
        Floats::<S>::from_slice($simd, &lanes)
    }};
}

#[inline(always)]
fn register<S: Simd>(lanes: Floats<S>, first: usize) -> S::f32s {
    S::f32s::from_slice(lanes.token(), &lanes.as_slice()[first..][..S::f32s::LEN])
}

/// Where each lane's `vec4f` comes from.
pub(super) trait Source {
    fn lane(&self, lane: usize) -> Float4;
}

/// Elements, and how far apart the lanes are in them.
impl Source for (&[Float4], usize) {
    #[inline(always)]
    fn lane(&self, lane: usize) -> Float4 {
        self.0[lane * self.1]
    }
}

/// The `vec4f`s of every fourth lane from `row` on. One 128-bit load for each is four times as fast as a gather
/// instruction for each component.
#[inline(always)]
pub(super) fn collect_row<S: Simd>(simd: S, source: &impl Source, row: usize) -> Floats<S> {
    per_register!(simd, |first| {
        let mut register = S::f32s::splat(simd, 0.0);
        for part in 0..S::f32s::LEN / 4 {
            let value = fearless_simd::f32x4::load_array(simd, source.lane(first + 4 * part + row));
            let onward = S::mask32s::from_bitmask(simd, 0xFFFF << (4 * part));
            register = onward.select(S::f32s::block_splat(value), register);
        }
        register
    })
}

/// The even and the odd values of `a` then `b`, within each 128-bit part: the cheapest kind of shuffle.
#[inline(always)]
pub(super) fn deinterleave_parts<S: Simd>(a: Floats<S>, b: Floats<S>) -> (Floats<S>, Floats<S>) {
    (
        per_register!(a.token(), |first| deinterleave::<S>(register(a, first), register(b, first)).0),
        per_register!(a.token(), |first| deinterleave::<S>(register(a, first), register(b, first)).1),
    )
}

#[inline(always)]
fn deinterleave<S: Simd>(a: S::f32s, b: S::f32s) -> (S::f32s, S::f32s) {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        #[cfg(target_arch = "x86")]
        use std::arch::x86::{_mm256_shuffle_ps, _mm512_shuffle_ps};
        #[cfg(target_arch = "x86_64")]
        use std::arch::x86_64::{_mm256_shuffle_ps, _mm512_shuffle_ps};
        use std::mem::transmute_copy as cast;
        macro_rules! with {
            ($shuffle:ident) => {
                // SAFETY: registers of this width exist only with the instruction set that has this shuffle.
                return unsafe {
                    (cast(&$shuffle::<0x88>(cast(&a), cast(&b))), cast(&$shuffle::<0xDD>(cast(&a), cast(&b))))
                }
            };
        }
        match S::f32s::LEN {
            16 => with!(_mm512_shuffle_ps),
            8 => with!(_mm256_shuffle_ps),
            _ => {}
        }
    }
    assert!(S::f32s::LEN == 4);
    a.deinterleave(b)
}

/// `1 / sqrt(x)` to 11 bits or more.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn estimate_inverse_sqrt<S: Simd>(x: Floats<S>) -> Floats<S> {
    use std::arch::x86_64::{_mm_rsqrt_ps, _mm256_rsqrt_ps, _mm512_rsqrt14_ps};
    use std::mem::transmute_copy as cast;
    per_register!(x.token(), |first| {
        let x = register(x, first);
        // SAFETY: registers of each width exist only with the instruction set that has its estimate.
        unsafe {
            match S::f32s::LEN {
                16 => cast(&_mm512_rsqrt14_ps(cast(&x))),
                8 => cast(&_mm256_rsqrt_ps(cast(&x))),
                _ => cast(&_mm_rsqrt_ps(cast(&x))),
            }
        }
    })
}

/// Stores lanes so that they are read back from memory: that costs half as much as taking a register apart. The stores
/// are volatile, or the compiler would do that after all, and of the processor's own type, or they would be made twice.
#[inline(always)]
pub(super) fn spill<S: Simd>(lanes: Uints<S>, spare: &mut std::mem::MaybeUninit<Uints<S>>) {
    const { assert!(size_of::<Uints<S>>() == 4 * LANES && align_of::<Uints<S>>() >= size_of::<S::u32s>()) };
    let place = spare.as_mut_ptr();
    // SAFETY: `spare` has the size and the alignment of these registers.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{__m256i, __m512i};
            use std::mem::transmute_copy as cast;
            if S::u32s::LEN == 16 {
                return place.cast::<__m512i>().write_volatile(cast(&lanes));
            } else if S::u32s::LEN == 8 {
                let [low, high]: [__m256i; 2] = cast(&lanes);
                place.cast::<__m256i>().write_volatile(low);
                return place.cast::<__m256i>().add(1).write_volatile(high);
            }
        }
        place.write_volatile(lanes);
    }
}
