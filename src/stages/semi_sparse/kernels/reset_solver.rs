//! The twin of `shaders/semi_sparse/reset_solver.wgsl`.

use super::*;

kernel!(
    /// Clears the solver's scalars for a new run.
    fn reset_solver<S: Simd>(at: At<S, One>, solver: Out<Record<Solver>>) {
        solver.set(at, Solver::default());
    }
);
