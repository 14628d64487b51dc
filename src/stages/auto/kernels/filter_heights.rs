//! The twin of `shaders/auto/filter_heights.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::*;

/// One term of Clenshaw's recurrence for four Chebyshev series.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Term {
    pub coefficients: Float4,
    /// The weights of the neighbours' mean of the last sum, and of the sum before that.
    pub last: f32,
    pub earlier: f32,
}

kernel!(
    with ring_mean;
    /// A sweep of four polynomials of the mean over neighbours, all applied to the heights.
    fn filter_heights<S: Simd>(
        at: At<S, Vertices>,
        term: Constants<Term>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        shares: In<PerVertex<f32>>,
        heights: In<PerVertex<f32>>,
        earlier: In<PerVertex<Float4>>,
        values: In<PerVertex<Float4>>,
        sums: Out<PerVertex<Float4>>,
    ) {
        let mean = ring_mean(at, rows, ring, shares, values);
        let added = at.quads(term.coefficients) * heights.load(at);
        sums.store_quads(at, 0, mean.mul_add(term.last, earlier.load_quads(at, 0).mul_add(term.earlier, added)));
    }
);
