// A sweep of accelerated diffusion that is fed with the heights. It approaches the moves that would flatten them, short
// waves first. The offset from the scan is a move already, and is only diffused.

const FED = vec4f(1.0, 0.0, 1.0, 1.0);

@group(0) @binding(0) var<uniform> momentum: f32;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> shares: array<f32>;
@group(0) @binding(4) var<storage, read> heights: array<vec4f>;
@group(0) @binding(5) var<storage, read> earlier: array<vec4f>;
@group(0) @binding(6) var<storage, read> values: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> integrated: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let mean = ring_mean(vertex) + FED * heights[vertex];
    integrated[vertex] = mean + momentum * (mean - earlier[vertex]);
}
