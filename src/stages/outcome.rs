//! What a method gives back. `shaders/semi_sparse/shared.wgsl` mirrors the records.

use bytemuck::{Pod, Zeroable, cast_slice, pod_read_unaligned};

use crate::Parameters;
use crate::schedule::*;

pub(crate) struct Outcome {
    /// The new positions, in a buffer other than the surface's.
    pub positions: Buffer<PerVertex<Float4>>,
    /// The filtered normals, if they are to be kept.
    pub normals: Option<Buffer<PerFace<Float4>>>,
    /// Of each displacement that is kept.
    pub share: f32,
    /// Those that are known before the run.
    pub parameters: Parameters,
    pub admm: Option<Admm>,
}

/// The parameters that the published method's kernels choose, and how far its solver went.
#[derive(Clone, Copy)]
pub(crate) struct Admm {
    pub coefficients: Buffer<Record<Coefficients>>,
    pub solver: Buffer<Record<Solver>>,
}

/// The paper's λ, α, β, ρ₁, ρ₂, σ_e and σ_l.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Coefficients {
    pub lambda: f32,
    pub alpha: f32,
    pub beta: f32,
    pub rho1: f32,
    pub rho2: f32,
    pub sigma_e: f32,
    pub sigma_l: f32,
}

/// The scalars of ADMM and of conjugate gradients.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Solver {
    pub step_length: f32,
    /// How much of the last search direction goes into the next.
    pub momentum: f32,
    /// The residual's squared norm in the preconditioner's metric.
    pub residual: f32,
    pub iterations: f32,
    /// 1 once the stopping rule is met. The solver's kernels then do nothing.
    pub converged: f32,
}

impl Outcome {
    /// The buffers that [`chosen`](Self::chosen) reads.
    pub fn records(&self) -> impl Iterator<Item = BufferId> + use<> {
        self.admm.into_iter().flat_map(|admm| [admm.coefficients.id, admm.solver.id])
    }

    /// All the parameters of a run that is done, and the iterations that it took.
    pub fn chosen<'a>(&self, read: impl Fn(BufferId) -> &'a [u32]) -> (Parameters, u32) {
        let Some(Admm { coefficients, solver }) = self.admm else {
            return (self.parameters, self.parameters.iterations);
        };
        let Coefficients { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l } =
            pod_read_unaligned(cast_slice(read(coefficients.id)));
        let solver: Solver = pod_read_unaligned(cast_slice(read(solver.id)));
        (Parameters { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l, ..self.parameters }, solver.iterations as u32)
    }
}
