//! The twin of `shaders/semi_sparse/admm_check.wgsl`.

use super::*;

kernel!(
    with total;
    /// The stopping rule: the mean over faces of |ΔN|² is below the tolerance.
    fn admm_check<S: Simd>(
        at: At<S, One>,
        tolerance: Constants<f32>,
        sums: In<Sums<4>>,
        solver: InOut<Record<Solver>>,
    ) {
        let last = solver.get(at);
        if last.converged > 0.0 {
            return;
        }
        let [change, faces, ..] = sums.totals();
        solver.set(
            at,
            Solver { iterations: last.iterations + 1.0, converged: f32::from(change < *tolerance * faces), ..last },
        );
    }
);
