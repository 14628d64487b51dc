// Clears the solver's scalars for a new run.

@group(0) @binding(0) var<storage, read_write> solver: Solver;

@compute @workgroup_size(1)
fn main() {
    solver = Solver();
}
