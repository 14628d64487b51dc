// Replaces the smoothed offset with its square along the normal, in noise variances.

@group(0) @binding(0) var<uniform> strength: f32;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> local: array<f32>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> evidence: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    let height = dot(evidence[vertex].xyz, normals[vertex].xyz);
    let variance = local[cell(vertex, VARIANCE, LOCAL)] * noise_gain(measures, strength);
    evidence[vertex] = vec4f(min(height * height / (variance + 1e-10), 4.0), 0.0, 0.0, evidence[vertex].w);
}
