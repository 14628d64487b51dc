//! The twin of `shaders/advance_vertices.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// How a fit moves its vertices.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Stride {
    /// The caller's scale on the noise.
    pub strength: f32,
    /// How fast a scanned position loses its hold with its squared distance in noise variances, as an outlier should.
    pub letting_go: f32,
    /// Scales the Jacobi step.
    pub step: f32,
    pub momentum: f32,
}

kernel!(
    /// A Jacobi sweep with momentum: each vertex follows the pulls on it and its scanned position.
    fn advance_vertices<S: Simd>(
        at: At<S, Vertices>,
        stride: Constants<Stride>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        pulls: In<PerSide<Float4>>,
        local: In<PerVertex<f32, LOCAL>>,
        original: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        earlier: InOut<PerVertex<Float4>>,
    ) {
        let (mut sum, mut count): (Vec4<S>, Float<S>) = (at.zero(), at.zero());
        for link in rows.links(at) {
            let pull = pulls.gather_side(links.load(link));
            sum += pull;
            count += pull.w.gt(0.0).keep(at.splat(1.0));
        }
        let count = count.max(1.0);
        let point = positions.load(at);
        let home = original.load(at).xyz - point.xyz;
        let variance = local.load_column(at, VARIANCE) * noise_gain(&measures, stride.strength) + 1e-12;
        // A scanned position has the same weight however many faces meet at it.
        let anchor = 6.0 * sum.w / count * (variance / (variance + stride.letting_go * dot(home, home)));
        let shift = home.mul_add(anchor, sum.xyz) * (stride.step / (count + anchor))
            + stride.momentum * (point.xyz - earlier.load(at).xyz);
        earlier.store(at, vec4(point.xyz + shift, point.w));
    }
);
