//! The twin of `shaders/blend_fits.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// How the evidence decides between the fits.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Choice {
    /// The caller's scale on the noise.
    pub strength: f32,
    /// The weight, in the log odds, of the logarithm of the sharp fit's misfit.
    pub misfit: f32,
    /// The share of the way to the result that the vertices go.
    pub reach: f32,
}

/// The noise power below which the displacement fades out, so that a clean surface stays exactly.
const FAINTEST: f32 = 1e-5;

kernel!(
    /// The result: the two fits, mixed by the odds that the sharp one is the better. `w` is its share.
    fn blend_fits<S: Simd>(
        at: At<S, Vertices>,
        choice: Constants<Choice>,
        measures: Uniform<Measures>,
        local: In<PerVertex<f32, LOCAL>>,
        evidence: In<PerVertex<Float4>>,
        original: In<PerVertex<Float4>>,
        gentle: In<PerVertex<Float4>>,
        sharp: In<PerVertex<Float4>>,
        blended: Out<PerVertex<Float4>>,
    ) {
        let evidence = evidence.load(at);
        let odds = evidence.w + choice.misfit * evidence.xyz.x.max(1e-9).log();
        let share = (1.0 + (-odds).exp()).recip();
        let variance = local.load_column(at, VARIANCE) * noise_gain(&measures, choice.strength);
        let faint = FAINTEST * local.load_column(at, SQUARED_LENGTH) / (measures.unit * measures.unit);
        let (start, gentle) = (original.load(at).xyz, gentle.load(at).xyz);
        let shift = gentle - start + share * (sharp.load(at).xyz - gentle);
        blended.store(at, vec4(start + shift * (choice.reach * variance / (variance + faint + 1e-30)), share));
    }
);
