// Moves each vertex along its normal by the same share of its noise.

@group(0) @binding(0) var<uniform> strength: f32;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<uniform> share: f32;
@group(0) @binding(3) var<storage, read> local: array<f32>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> positions: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    let jitter = sqrt(local[cell(vertex, VARIANCE, LOCAL)] * noise_gain(measures, strength)) / measures.colour;
    positions[vertex] += vec4f(share * jitter * normals[vertex].xyz, 0.0);
}
