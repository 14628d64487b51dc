//! The twin of `shaders/semi_sparse/choose_coefficients.wgsl`.

use super::*;

kernel!(
    /// Sets the model's coefficients for the mesh's median noise.
    fn choose_coefficients<S: Simd>(
        at: At<S, One>,
        rule: Constants<Rule>,
        measures: Uniform<Measures>,
        coefficients: Out<Record<Coefficients>>,
    ) {
        let (Rule { least, per_noise, widening, lambda, sigma_e, sigma_l }, width) = (*rule, measures.treated_width);
        let [alpha, beta, rho1, rho2] =
            std::array::from_fn(|i| least[i].max(per_noise[i] * measures.noise) * width.powf(widening[i]));
        let (rho1, rho2) = (f32::max(rho1, 1e-6), f32::max(rho2, 1e-6));
        coefficients.set(at, Coefficients { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l });
    }
);
