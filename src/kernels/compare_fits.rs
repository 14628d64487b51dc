//! The twin of `shaders/compare_fits.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// The log odds that the sharp fit is the better are the sum of these, each times a logarithm.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Odds {
    /// Times 1.
    pub even: f32,
    /// Times that of the sharp fit's roughness, in noise powers.
    pub sharp: f32,
    /// Times that of the gentle fit's.
    pub gentle: f32,
    /// Times that of the noise's colour.
    pub colour: f32,
}

kernel!(
    /// The log odds, at each face, that the sharp fit is the better, and whether the face counts.
    fn compare_fits<S: Simd>(
        at: At<S, Faces>,
        odds: Constants<Odds>,
        measures: Uniform<Measures>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        gentle: In<PerFace<Float4, 2>>,
        sharp: In<PerFace<Float4, 2>>,
        verdicts: Out<PerFace<Float4>>,
    ) {
        let power = noise.load_column(at, POWER);
        let verdict = odds.even
            + odds.sharp * (sharp.load_column(at, 1).w / power + 1e-5).log()
            + odds.gentle * (gentle.load_column(at, 1).w / power + 1e-4).log()
            + odds.colour * at.splat(measures.colour).log();
        let counted = noise.load_column(at, SCALE).gt(0.0).keep(at.splat(1.0));
        verdicts.store(at, vec4(vec3(verdict, at.zero(), at.zero()), counted));
    }
);
