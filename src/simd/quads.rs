//! `vec4f`s that stay whole in their registers. Sums of gathered values need no transposition this way.

use std::ops::{Add, AddAssign, Mul, Sub};

use fearless_simd::prelude::*;

use super::registers::{Floats, LANES, Source, collect_row, deinterleave_parts};
use super::types::{Blend, Bool, Float, Simd, Vec4, vec3, vec4};
use crate::schedule::Float4;

/// A `vec4f` for each lane. That of lane `4 * part + row` fills the 128 bits numbered `part` of `row`.
#[derive(Clone, Copy)]
pub(crate) struct Quads<S: Simd>([Floats<S>; 4]);

macro_rules! per_row {
    (|$row:ident| $value:expr) => {
        Quads([
            per_row!(0, $row, $value),
            per_row!(1, $row, $value),
            per_row!(2, $row, $value),
            per_row!(3, $row, $value),
        ])
    };
    ($number:literal, $row:ident, $value:expr) => {{
        let $row: usize = $number;
        $value
    }};
}

impl<S: Simd> Quads<S> {
    #[inline(always)]
    pub(super) fn collect(simd: S, source: &impl Source) -> Self {
        per_row!(|row| collect_row(simd, source, row))
    }

    #[inline(always)]
    pub(super) fn store(self, elements: &mut [Float4], stride: usize) {
        for part in 0..LANES / 4 {
            for (row, register) in self.0.iter().enumerate() {
                elements[(4 * part + row) * stride].copy_from_slice(&register.as_slice()[4 * part..][..4]);
            }
        }
    }

    #[inline(always)]
    pub fn new(Vec4 { xyz, w }: Vec4<S>) -> Self {
        Self(transpose::<S>([xyz.x.0, xyz.y.0, xyz.z.0, w.0]))
    }

    /// The same in every lane.
    #[inline(always)]
    pub(super) fn repeat(simd: S, value: Float4) -> Self {
        let words: [f32; LANES] = std::array::from_fn(|i| value[i % 4]);
        Self([Floats::<S>::from_slice(simd, &words); 4])
    }

    /// Each component in a register of its own.
    #[inline(always)]
    pub fn components(self) -> Vec4<S> {
        let [x, y, z, w] = transpose::<S>(self.0);
        vec4(vec3(Float(x), Float(y), Float(z)), Float(w))
    }

    #[inline(always)]
    fn splat(value: Float<S>) -> Self {
        Self(transpose::<S>([value.0; 4]))
    }

    /// `self * factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Factor<S>, term: Self) -> Self {
        let factor = factor.quads(self.0[0].token());
        per_row!(|row| self.0[row].mul_add(factor.0[row], term.0[row]))
    }
}

/// What scales a `vec4f`: one number for all lanes, one for each, or another `vec4f`.
pub(crate) trait Factor<S: Simd> {
    fn quads(self, simd: S) -> Quads<S>;
}

impl<S: Simd> Factor<S> for Quads<S> {
    #[inline(always)]
    fn quads(self, _: S) -> Quads<S> {
        self
    }
}

impl<S: Simd> Factor<S> for f32 {
    #[inline(always)]
    fn quads(self, simd: S) -> Quads<S> {
        Quads([Floats::<S>::splat(simd, self); 4])
    }
}

impl<S: Simd> Factor<S> for Float<S> {
    #[inline(always)]
    fn quads(self, _: S) -> Quads<S> {
        Quads::splat(self)
    }
}

impl<S: Simd, F: Factor<S>> Mul<F> for Quads<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: F) -> Self {
        let factor = factor.quads(self.0[0].token());
        per_row!(|row| self.0[row] * factor.0[row])
    }
}

impl<S: Simd> Add for Quads<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        per_row!(|row| self.0[row] + other.0[row])
    }
}

impl<S: Simd> Sub for Quads<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        per_row!(|row| self.0[row] - other.0[row])
    }
}

impl<S: Simd> AddAssign for Quads<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Blend<S> for Quads<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        0.0.quads(simd)
    }

    #[inline(always)]
    fn blend(condition: Bool<S>, then: Self, otherwise: Self) -> Self {
        Self::new(condition.select(then.components(), otherwise.components()))
    }
}

/// Transposes the 4 by 4 values in each 128-bit part.
#[inline(always)]
fn transpose<S: Simd>([a, b, c, d]: [Floats<S>; 4]) -> [Floats<S>; 4] {
    let ((xz_low, yw_low), (xz_high, yw_high)) = (deinterleave_parts::<S>(a, b), deinterleave_parts::<S>(c, d));
    let ((x, z), (y, w)) = (deinterleave_parts::<S>(xz_low, xz_high), deinterleave_parts::<S>(yw_low, yw_high));
    [x, y, z, w]
}
