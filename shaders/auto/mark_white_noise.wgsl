// Raises the mark if the linear filter has any share in the result.

@group(0) @binding(0) var<uniform> measures: Measures;
@group(0) @binding(1) var<storage, read_write> white: f32;

@compute @workgroup_size(1)
fn main() {
    white = f32(least_fit(measures) < 1.0);
}
