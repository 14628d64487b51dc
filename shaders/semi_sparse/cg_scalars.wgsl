// The step length and the momentum of a conjugate-gradient step, one of each for all three components.

@group(0) @binding(0) var<uniform> first: u32;
@group(0) @binding(1) var<storage, read> sums: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> solver: Solver;

@compute @workgroup_size(SUM_GROUP)
fn main(@builtin(local_invocation_index) lane: u32) {
    let sum = total(lane);
    if lane != 0u || solver.converged > 0.0 { return; }

    var momentum = 0.0;
    var curvature = sum.y;
    if first == 0u && solver.step_length > 0.0 {
        momentum = sum.x / solver.residual;
        curvature -= momentum * sum.x / solver.step_length;
    }
    // Once the residual is only rounding, stand still.
    let moving = sum.x > 1e-20 && curvature > 1e-6 * sum.y && sum.y > 0.0;
    solver.step_length = select(0.0, sum.x / curvature, moving);
    solver.momentum = select(0.0, momentum, moving);
    solver.residual = sum.x;
}
