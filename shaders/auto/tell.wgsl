// What each vertex has to tell its ring, and the vertices beyond.

struct Layer32x12 { bias: array<vec4f, 3>, weights: array<array<Row, 2>, 3> }

@group(0) @binding(0) var<uniform> layer: Layer32x12;
@group(0) @binding(1) var<storage, read> state: array<f32>;
@group(0) @binding(2) var<storage, read_write> for_ring: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> for_all: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let own = state_of(vertex);
    for (var k = 0u; k < 2u; k++) {
        for_ring[2u * vertex + k] = layer.bias[k] + state_product(layer.weights[k], own);
    }
    for_all[vertex] = layer.bias[2] + state_product(layer.weights[2], own);
}
