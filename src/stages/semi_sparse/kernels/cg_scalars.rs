//! The twin of `shaders/semi_sparse/cg_scalars.wgsl`.

use super::*;

kernel!(
    with total;
    /// The step length and the momentum of a conjugate-gradient step, one of each for all three components.
    fn cg_scalars<S: Simd>(at: At<S, One>, first: Constants<u32>, sums: In<Sums<4>>, solver: InOut<Record<Solver>>) {
        let last = solver.get(at);
        if last.converged > 0.0 {
            return;
        }
        let [residual, energy, ..] = sums.totals();
        let (mut momentum, mut curvature) = (0.0, energy);
        if *first == 0 && last.step_length > 0.0 {
            momentum = residual / last.residual;
            curvature -= momentum * residual / last.step_length;
        }
        // Once the residual is only rounding, stand still.
        let moving = residual > 1e-20 && curvature > 1e-6 * energy && energy > 0.0;
        let (step_length, momentum) = if moving { (residual / curvature, momentum) } else { (0.0, 0.0) };
        solver.set(at, Solver { step_length, momentum, residual, ..last });
    }
);
