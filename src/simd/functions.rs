//! WGSL's built-in functions, in SIMD lanes.

use super::types::*;

impl<S: Simd> Float<S> {
    /// `1 / sqrt(self)` of a positive normal number, to 3 parts in ten million.
    #[inline(always)]
    pub fn inverse_sqrt(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            let estimate = Float(super::registers::estimate_inverse_sqrt(self.0));
            // One step of Newton's method.
            (self * estimate).mul_add(estimate, -3.0) * (-0.5 * estimate)
        }
        #[cfg(not(target_arch = "x86_64"))]
        self.sqrt().recip()
    }

    /// The exponential, to 3 parts in a million. It is held within e^±40, so that no denormal comes of it.
    #[inline(always)]
    pub fn exp(self) -> Self {
        // Adding this rounds to a whole number and leaves it in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        let x = self.max(-40.0).min(40.0);
        let shifted = x.mul_add(std::f32::consts::LOG2_E, ROUNDER);
        let rest = (shifted - ROUNDER).mul_add(-std::f32::consts::LN_2, x);
        let cubic = rest.mul_add(1.0 / 120.0, 1.0 / 24.0).mul_add(rest, 1.0 / 6.0).mul_add(rest, 0.5);
        let series = cubic.mul_add(rest, 1.0).mul_add(rest, 1.0);
        (series.to_bits() + (shifted.to_bits() << 23)).as_float()
    }

    /// `exp(-self)` of a number that is not negative, to a part in 10,000, for a weight.
    #[inline(always)]
    pub fn falling_exp(self) -> Self {
        const ROUNDER: f32 = 12_582_912.0;
        let x = self.min(40.0);
        let shifted = x.mul_add(-std::f32::consts::LOG2_E, ROUNDER);
        let rest = x.mul_add(-std::f32::consts::LOG2_E, ROUNDER - shifted);
        let series = rest.mul_add(0.055_008_9, 0.242_211).mul_add(rest, 0.693_282_9).mul_add(rest, 1.0);
        (series.to_bits() + (shifted.to_bits() << 23)).as_float()
    }

    /// The natural logarithm of a positive normal number, to 0.000002.
    #[inline(always)]
    pub fn log(self) -> Self {
        self.scaled_log(1.0, 0.0)
    }

    /// `factor * log(self) + term`, at no more cost if both are constants.
    #[inline(always)]
    pub fn scaled_log(self, factor: f32, term: f32) -> Self {
        // Splits the number into a power of two and a rest between √½ and √2.
        const ROOT_HALF: u32 = 0x3f35_04f3;
        /// The minimax polynomial of `log(1 + x) / x` there, from the highest power down.
        const SERIES: [f32; 6] = [-0.143_198_25, 0.223_300_88, -0.254_724_74, 0.332_258_7, -0.499_850_5, 1.000_012_8];
        let shifted = self.to_bits() - ROOT_HALF;
        let x = ((shifted & 0x007f_ffff) + ROOT_HALF).as_float() - 1.0;
        // In pairs of terms, since a twin's speed is that of its longest chain.
        let pairs = per_side!(|k| x.mul_add(factor * SERIES[2 * k], factor * SERIES[2 * k + 1]));
        let series = pairs[0].mul_add(x * x, pairs[1]).mul_add(x * x, pairs[2]);
        series.mul_add(x, shifted.exponent().mul_add(factor * std::f32::consts::LN_2, term))
    }
}

/// How many running sums a twin can keep without spilling any.
pub(crate) const fn sums_in_registers<S: Simd>() -> usize {
    if size_of::<S::f32s>() == size_of::<Float<S>>() { 16 } else { 4 }
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(a: Vec3<S>, b: Vec3<S>) -> Float<S> {
    a.x.mul_add(b.x, a.y.mul_add(b.y, a.z * b.z))
}

#[inline(always)]
pub(crate) fn cross<S: Simd>(a: Vec3<S>, b: Vec3<S>) -> Vec3<S> {
    vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
}

#[inline(always)]
pub(crate) fn length<S: Simd>(a: Vec3<S>) -> Float<S> {
    dot(a, a).sqrt()
}

#[inline(always)]
pub(crate) fn saturate<S: Simd>(a: Float<S>) -> Float<S> {
    a.max(0.0).min(1.0)
}

#[inline(always)]
pub(crate) fn mix<S: Simd>(a: Float<S>, b: Float<S>, share: Float<S>) -> Float<S> {
    (b - a).mul_add(share, a)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log_is_accurate() {
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => {
            for x in (-4000..4000).map(|hundredths| (hundredths as f32 / 100.0).exp()) {
                assert!((Float::log(x.widen(simd)).0[0] - x.ln()).abs() < 4e-6 * x.ln().abs().max(1.0), "{x}");
            }
        });
    }

    #[test]
    fn exp_is_accurate_and_never_denormal() {
        fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => {
            let exp = |x: f32| Float::exp(x.widen(simd)).0[0];
            for x in (-4000..4000).map(|hundredths| hundredths as f32 / 100.0) {
                assert!((exp(x) / x.exp() - 1.0).abs() < 6e-6, "{x}");
            }
            for x in (0..4000).map(|hundredths| hundredths as f32 / 100.0) {
                assert!((Float::falling_exp(x.widen(simd)).0[0] / (-x).exp() - 1.0).abs() < 1.1e-4, "{x}");
            }
            assert!(exp(-1e30).is_normal() && exp(-1e30) < 1e-17);
        });
    }
}
