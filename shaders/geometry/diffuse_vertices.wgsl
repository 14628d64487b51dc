// A sweep of accelerated diffusion: each vertex's four values go to the mean of its neighbours', and on by a share of
// their change since the sweep before.

@group(0) @binding(0) var<uniform> momentum: f32;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> shares: array<f32>;
@group(0) @binding(4) var<storage, read> earlier: array<vec4f>;
@group(0) @binding(5) var<storage, read> values: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> diffused: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let mean = ring_mean(vertex);
    diffused[vertex] = mean + momentum * (mean - earlier[vertex]);
}
