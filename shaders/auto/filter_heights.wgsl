// A sweep of Clenshaw's recurrence for four Chebyshev series in the mean over neighbours, all applied to the heights.

// The twin documents the fields.
struct Term { coefficients: vec4f, last: f32, earlier: f32 }

@group(0) @binding(0) var<uniform> term: Term;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> shares: array<f32>;
@group(0) @binding(4) var<storage, read> heights: array<f32>;
@group(0) @binding(5) var<storage, read> earlier: array<vec4f>;
@group(0) @binding(6) var<storage, read> values: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    sums[vertex] = term.last * ring_mean(vertex) + term.earlier * earlier[vertex] + term.coefficients * heights[vertex];
}
