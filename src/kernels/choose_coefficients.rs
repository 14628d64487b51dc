//! The twin of `shaders/choose_coefficients.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// α, β, ρ₁ and ρ₂ are `base + per_noise * noise`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Rule {
    pub base: [f32; 4],
    pub per_noise: [f32; 4],
    pub lambda: f32,
    pub sigma_e: f32,
    pub sigma_l: f32,
}

kernel!(
    /// Sets the model's coefficients from the measured noise.
    fn choose_coefficients<S: Simd>(
        at: At<S, One>,
        rule: Constants<Rule>,
        measures: Uniform<Measures>,
        coefficients: Out<Record<Coefficients>>,
    ) {
        let Rule { base, per_noise, lambda, sigma_e, sigma_l } = *rule;
        let [alpha, beta, rho1, rho2] = std::array::from_fn(|i| base[i] + per_noise[i] * measures.noise);
        let (rho1, rho2) = (f32::max(rho1, 1e-6), f32::max(rho2, 1e-6));
        coefficients.set(at, Coefficients { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l });
    }
);
