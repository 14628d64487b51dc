//! The twin of `shaders/auto/start_creases.wgsl`.

use super::*;

kernel!(
    with corner;
    /// Sets up ADMM on the first-order term, in each face's own scale.
    fn start_creases<S: Simd>(
        at: At<S, Faces>,
        rule: Constants<Rule>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        creases: Out<PerFace<f32, CREASES>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let (scale, log_width) = (noise.load_column(at, SCALE), noise.load_column(at, LOG_WIDTH));
        let slope = noise.load_column(at, POWER).sqrt();
        let level = slope * log_width.exp();
        let [alpha, _, rho1] =
            per_side!(|i| (rule.per_noise[i] * level).max(rule.least[i]) * (rule.widening[i] * log_width).exp());
        for j in 0..3 {
            let weight = rho1 / rule.lambda * length(p[previous(j)] - p[next(j)]) * scale.sqrt();
            creases.store_column(at, STIFFNESS + j, (!face_of(across.load_column(at, j)).eq(at.index())).keep(weight));
        }
        creases.store_column(at, TERM_SCALE, scale);
        creases.store_column(at, TERM_JITTER, noise.load_column(at, JITTER));
        creases.store_column(at, THRESHOLD, alpha / rho1);
        let sigma_e = (rule.sigma_e_per_root * slope.sqrt()).max(rule.sigma_e);
        creases.store_column(at, FALLOFF, 0.5 / (sigma_e * sigma_e));
        for column in DUAL..CREASES {
            creases.store_column(at, column, at.zero());
        }
    }
);
