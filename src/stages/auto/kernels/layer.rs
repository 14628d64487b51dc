//! A dense layer of the network.

use super::*;
use crate::schedule::DomainType;
use crate::simd::view::View;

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

    /// Gives each output and its number to `take`, which must be `#[inline(always)]`. The inputs come in three runs,
    /// and any beyond them count as zero.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "these loops must unroll")]
    pub fn each_output<S: Simd, D: DomainType, A: Channels<S>, B: Channels<S>>(
        &self,
        at: At<S, D>,
        inputs: (&A, &B, &impl Channels<S>),
        mut take: impl FnMut(usize, Float<S>),
    ) {
        let together = const { Self::together::<S>() };
        for group in 0..OUTPUTS / together {
            let (first, mut sums) = (group * together, [at.splat(0.0); 16]);
            for k in 0..together {
                sums[k] = at.splat(self.bias[first + k]);
            }
            self.add(&mut sums, first * INPUTS, inputs.0);
            self.add(&mut sums, first * INPUTS + 4 * A::COUNT, inputs.1);
            self.add(&mut sums, first * INPUTS + 4 * (A::COUNT + B::COUNT), inputs.2);
            for k in 0..together {
                take(first + k, sums[k]);
            }
        }
    }

    #[inline(always)]
    pub fn apply<S: Simd, D: DomainType>(&self, at: At<S, D>, inputs: &impl Channels<S>) -> [Float<S>; OUTPUTS] {
        let mut outputs = [at.splat(0.0); OUTPUTS];
        self.each_output(
            at,
            (inputs, &[], &[]),
            #[inline(always)]
            |k, output| outputs[k] = output,
        );
        outputs
    }

    /// How many outputs are summed at a time: as many as the registers hold.
    const fn together<S: Simd>() -> usize {
        let together = OUTPUTS / OUTPUTS.div_ceil(sums_in_registers::<S>());
        assert!(together.is_multiple_of(4));
        together
    }

    /// `start` is the place of the weight from the first of the inputs to the first of the sums.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "these loops must unroll")]
    fn add<S: Simd, C: Channels<S>>(&self, sums: &mut [Float<S>; 16], start: usize, inputs: &C) {
        for i in 0..C::COUNT {
            let input = inputs.channel(i);
            for k in 0..const { Self::together::<S>() } {
                sums[k] = input.mul_add(self.weights.as_flattened()[start + (k / 4 * INPUTS + i) * 4 + k % 4], sums[k]);
            }
        }
    }
}

/// Inputs of a layer. Those in a buffer are read from there, since copying them takes a fifth as long as the sums.
pub(crate) trait Channels<S: Simd> {
    const COUNT: usize;
    fn channel(&self, k: usize) -> Float<S>;
}

impl<S: Simd, const N: usize> Channels<S> for [Float<S>; N] {
    const COUNT: usize = N;

    #[inline(always)]
    fn channel(&self, k: usize) -> Float<S> {
        self[k]
    }
}

impl<S: Simd, const N: usize, const WRITE: bool> Channels<S>
    for (At<S, Vertices>, View<PerVertex<f32, N>, true, WRITE>)
{
    const COUNT: usize = N;

    #[inline(always)]
    fn channel(&self, k: usize) -> Float<S> {
        self.1.load_column(self.0, k)
    }
}
