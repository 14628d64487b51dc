// The stopping rule of the paper's Algorithm 1: the mean over faces of |ΔN|² is below the tolerance.

@group(0) @binding(0) var<uniform> tolerance: f32;
@group(0) @binding(1) var<storage, read> sums: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> solver: Solver;

@compute @workgroup_size(SUM_GROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
    let sum = total(lane);
    if lane != 0u || solver.converged > 0.0 { return; }
    solver.iterations += 1.0;
    solver.converged = f32(sum.x < tolerance * sum.y);
}
