//! WGSL's types, in SIMD lanes, so that a twin reads like its shader.
//!
//! A twin gets its instruction set from the function that it is inlined into. So everything that it calls must be
//! `#[inline(always)]`, closures included. An array's `map` is not: write [`per_side!`] or a `for` loop instead.

use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Shl, Shr, Sub, SubAssign};

pub(crate) use fearless_simd::Simd;
use fearless_simd::prelude::*;

use super::registers::{Floats, Ints, Masks, Uints};

/// `[f(0), f(1), f(2)]`, for the three sides or corners of a face, without the call that a closure might cost.
macro_rules! per_side {
    (|$j:ident| $value:expr) => {
        [per_side!(0, $j, $value), per_side!(1, $j, $value), per_side!(2, $j, $value)]
    };
    ($side:literal, $j:ident, $value:expr) => {{
        let $j: usize = $side;
        $value
    }};
}
pub(crate) use per_side;

/// An `f32` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Float<S: Simd>(pub(super) Floats<S>);

/// A `u32` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Uint<S: Simd>(pub(super) Uints<S>);

/// A `bool` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Bool<S: Simd>(Masks<S>);

/// A `vec3f` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Vec3<S: Simd> {
    pub x: Float<S>,
    pub y: Float<S>,
    pub z: Float<S>,
}

/// A `vec4f` in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Vec4<S: Simd> {
    pub xyz: Vec3<S>,
    pub w: Float<S>,
}

/// A wide value, or a plain number that stands for the same value in every lane.
pub(crate) trait Widen<S: Simd, Wide>: Copy {
    fn widen(self, simd: S) -> Wide;
}

macro_rules! widen {
    ($from:ty => $wide:ident, |$value:ident, $simd:pat_param| $result:expr) => {
        impl<S: Simd> Widen<S, $wide<S>> for $from {
            #[inline(always)]
            fn widen(self, $simd: S) -> $wide<S> {
                let $value = self;
                $result
            }
        }
    };
}
widen!(Float<S> => Float, |value, _| value);
widen!(Uint<S> => Uint, |value, _| value);
widen!(f32 => Float, |value, simd| Float(Floats::<S>::splat(simd, value)));
widen!(u32 => Uint, |value, simd| Uint(Uints::<S>::splat(simd, value)));

macro_rules! operators {
    ($($left:ty, $right:ty => $output:ty { $($trait:ident $method:ident |$a:ident, $b:ident| $result:expr;)+ })+) => {$($(
        impl<S: Simd> $trait<$right> for $left {
            type Output = $output;
            #[inline(always)]
            fn $method(self, $b: $right) -> $output {
                let $a = self;
                $result
            }
        }
    )+)+};
}
operators! {
    Float<S>, Float<S> => Float<S> {
        Add add |a, b| Float(a.0 + b.0);
        Sub sub |a, b| Float(a.0 - b.0);
        Mul mul |a, b| Float(a.0 * b.0);
        Div div |a, b| Float(a.0 / b.0);
    }
    Float<S>, f32 => Float<S> {
        Add add |a, b| a + a.splat(b);
        Sub sub |a, b| a - a.splat(b);
        Mul mul |a, b| a * a.splat(b);
        Div div |a, b| a / a.splat(b);
    }
    f32, Float<S> => Float<S> {
        Add add |a, b| b.splat(a) + b;
        Sub sub |a, b| b.splat(a) - b;
        Mul mul |a, b| b.splat(a) * b;
        Div div |a, b| b.splat(a) / b;
    }
    Vec3<S>, Vec3<S> => Vec3<S> {
        Add add |a, b| vec3(a.x + b.x, a.y + b.y, a.z + b.z);
        Sub sub |a, b| vec3(a.x - b.x, a.y - b.y, a.z - b.z);
    }
    Vec3<S>, Float<S> => Vec3<S> {
        Mul mul |a, b| vec3(a.x * b, a.y * b, a.z * b);
        Div div |a, b| a.mul(b.recip());
    }
    Vec3<S>, f32 => Vec3<S> {
        Mul mul |a, b| a * a.x.splat(b);
        Div div |a, b| a.mul(b.recip());
    }
    Float<S>, Vec3<S> => Vec3<S> { Mul mul |a, b| b * a; }
    f32, Vec3<S> => Vec3<S> { Mul mul |a, b| b * a; }
    Vec4<S>, Vec4<S> => Vec4<S> {
        Add add |a, b| vec4(a.xyz + b.xyz, a.w + b.w);
        Sub sub |a, b| vec4(a.xyz - b.xyz, a.w - b.w);
    }
    Vec4<S>, Float<S> => Vec4<S> { Mul mul |a, b| vec4(a.xyz * b, a.w * b); }
    Uint<S>, Uint<S> => Uint<S> {
        Add add |a, b| Uint(a.0 + b.0);
        BitOr bitor |a, b| Uint(a.0 | b.0);
    }
    Uint<S>, u32 => Uint<S> {
        Add add |a, b| Uint(a.0 + b);
        Sub sub |a, b| Uint(a.0 - b);
        Mul mul |a, b| Uint(a.0 * b);
        BitAnd bitand |a, b| Uint(a.0 & b);
        Shl shl |a, b| Uint(a.0 << b);
        Shr shr |a, b| Uint(a.0 >> b);
    }
    Bool<S>, Bool<S> => Bool<S> {
        BitAnd bitand |a, b| Bool(a.0 & b.0);
        BitOr bitor |a, b| Bool(a.0 | b.0);
    }
}

macro_rules! assignments {
    ($($trait:ident $method:ident $operator:tt $wide:ident),+) => {$(
        impl<S: Simd> $trait for $wide<S> {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                *self = *self $operator other;
            }
        }
    )+};
}
assignments!(AddAssign add_assign + Float, AddAssign add_assign + Vec3, AddAssign add_assign + Vec4);
assignments!(SubAssign sub_assign - Float, SubAssign sub_assign - Vec3);

impl<S: Simd> Neg for Float<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Float(-self.0)
    }
}

impl<S: Simd> Not for Bool<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Bool(!self.0)
    }
}

/// Methods of two operands, the second of which may be a plain number.
macro_rules! binary_methods {
    ($wide:ident: $($method:ident = $inner:ident -> $output:ident by $wrap:ident),+) => {
        impl<S: Simd> $wide<S> {$(
            #[inline(always)]
            pub fn $method(self, other: impl Widen<S, Self>) -> $output<S> {
                $wrap(self.0.$inner(other.widen(self.0.token()).0))
            }
        )+}
    };
}
binary_methods!(Float: min = min -> Float by Float, max = max -> Float by Float, lt = simd_lt -> Bool by Bool, gt = simd_gt -> Bool by Bool);
binary_methods!(Uint: min = min -> Uint by Uint, max = max -> Uint by Uint, lt = simd_lt -> Bool by Bool, eq = simd_eq -> Bool by Bool);

impl<S: Simd> Float<S> {
    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(self, value: f32) -> Self {
        value.widen(self.0.token())
    }

    /// The first lane.
    #[inline(always)]
    pub fn first(self) -> f32 {
        self.0[0]
    }

    /// `self * factor + term`, in one instruction where the processor has it.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Widen<S, Self>, term: impl Widen<S, Self>) -> Self {
        let simd = self.0.token();
        Float(self.0.mul_add(factor.widen(simd).0, term.widen(simd).0))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Float(self.0.abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Float(self.0.sqrt())
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        1.0 / self
    }

    /// WGSL's `bitcast<u32>`.
    #[inline(always)]
    pub fn to_bits(self) -> Uint<S> {
        Uint(self.0.to_bits())
    }
}

impl<S: Simd> Uint<S> {
    /// Whether any lane is no index into so many elements, of which there is at least one.
    #[inline(always)]
    pub(super) fn beyond(self, elements: usize) -> bool {
        let last = (elements - 1).min(u32::MAX as usize) as u32;
        !self.min(last).eq(self).0.all_true()
    }

    /// `f32(bitcast<i32>(self) >> 23)`.
    #[inline(always)]
    pub(super) fn exponent(self) -> Float<S> {
        Float((self.0.bitcast::<Ints<S>>() >> 23).to_float())
    }

    /// WGSL's `bitcast<f32>`.
    #[inline(always)]
    pub fn as_float(self) -> Float<S> {
        Float(Floats::<S>::from_bits(self.0))
    }
}

impl<S: Simd> Bool<S> {
    /// Whether any lane is true: lets a twin skip a rare branch.
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any_true()
    }

    /// `then` in the lanes that are true and `otherwise` in the rest.
    #[inline(always)]
    pub fn select<T: Blend<S>>(self, then: T, otherwise: T) -> T {
        T::blend(self, then, otherwise)
    }

    /// `value` in the lanes that are true and zero in the rest.
    #[inline(always)]
    pub fn keep<T: Blend<S>>(self, value: T) -> T {
        T::blend(self, value, T::zero(self.0.token()))
    }
}

/// A wide value that can be chosen lane by lane.
pub(crate) trait Blend<S: Simd>: Copy {
    fn zero(simd: S) -> Self;
    fn blend(condition: Bool<S>, then: Self, otherwise: Self) -> Self;
}

macro_rules! blend {
    ($wide:ident, |$simd:ident| $zero:expr, |$condition:ident, $a:ident, $b:ident| $result:expr) => {
        impl<S: Simd> Blend<S> for $wide<S> {
            #[inline(always)]
            fn zero($simd: S) -> Self {
                $zero
            }
            #[inline(always)]
            fn blend($condition: Bool<S>, $a: Self, $b: Self) -> Self {
                $result
            }
        }
    };
}
blend!(Float, |simd| 0.0.widen(simd), |c, a, b| Float(c.0.select(a.0, b.0)));
blend!(Uint, |simd| 0.widen(simd), |c, a, b| Uint(c.0.select(a.0, b.0)));
blend!(Vec3, |simd| vec3(Float::zero(simd), Float::zero(simd), Float::zero(simd)), |c, a, b| vec3(
    c.select(a.x, b.x),
    c.select(a.y, b.y),
    c.select(a.z, b.z)
));
blend!(Vec4, |simd| vec4(Vec3::zero(simd), Float::zero(simd)), |c, a, b| vec4(
    c.select(a.xyz, b.xyz),
    c.select(a.w, b.w)
));

impl<S: Simd> Vec3<S> {
    /// `self * factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Widen<S, Float<S>>, term: Self) -> Self {
        vec3(self.x.mul_add(factor, term.x), self.y.mul_add(factor, term.y), self.z.mul_add(factor, term.z))
    }
}

impl<S: Simd> Vec4<S> {
    /// `self * factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: Float<S>, term: Self) -> Self {
        vec4(self.xyz.mul_add(factor, term.xyz), self.w.mul_add(factor, term.w))
    }
}

#[inline(always)]
pub(crate) fn vec3<S: Simd>(x: Float<S>, y: Float<S>, z: Float<S>) -> Vec3<S> {
    Vec3 { x, y, z }
}

#[inline(always)]
pub(crate) fn vec4<S: Simd>(xyz: Vec3<S>, w: Float<S>) -> Vec4<S> {
    Vec4 { xyz, w }
}
