//! A dense layer of the network.

use super::*;

/// Both sizes are multiples of 4.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Layer<const INPUTS: usize, const OUTPUTS: usize> {
    bias: [f32; OUTPUTS],
    /// For each four outputs, a `vec4f` for each input. To a shader these are rows of `mat4x4f`.
    weights: [[f32; INPUTS]; OUTPUTS],
}

// SAFETY: it is floats, with no padding.
unsafe impl<const INPUTS: usize, const OUTPUTS: usize> Zeroable for Layer<INPUTS, OUTPUTS> {}
// SAFETY: likewise.
unsafe impl<const INPUTS: usize, const OUTPUTS: usize> Pod for Layer<INPUTS, OUTPUTS> {}

impl<const INPUTS: usize, const OUTPUTS: usize> Layer<INPUTS, OUTPUTS> {
    pub const fn constant(bias: [f32; OUTPUTS]) -> Self {
        Self { bias, weights: [[0.0; INPUTS]; OUTPUTS] }
    }

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "these loops must unroll")]
    pub fn apply<S: Simd>(&self, inputs: &[Float<S>; INPUTS]) -> [Float<S>; OUTPUTS] {
        // As many sums at a time as the registers hold.
        let together = const { OUTPUTS / OUTPUTS.div_ceil(sums_in_registers::<S>()) };
        let (weights, mut outputs) = (self.weights.as_flattened(), [inputs[0]; OUTPUTS]);
        for group in 0..OUTPUTS / together {
            let (first, mut sums) = (group * together, [inputs[0]; 16]);
            for k in 0..together {
                sums[k] = inputs[0].splat(self.bias[first + k]);
            }
            for i in 0..INPUTS {
                for k in 0..together {
                    sums[k] = inputs[i].mul_add(weights[first * INPUTS + (k / 4 * INPUTS + i) * 4 + k % 4], sums[k]);
                }
            }
            outputs[first..][..together].copy_from_slice(&sums[..together]);
        }
        outputs
    }

    /// With no output below zero.
    #[inline(always)]
    pub fn rectify<S: Simd>(&self, inputs: &[Float<S>; INPUTS]) -> [Float<S>; OUTPUTS] {
        let mut outputs = self.apply(inputs);
        for output in &mut outputs {
            *output = output.max(0.0);
        }
        outputs
    }
}
