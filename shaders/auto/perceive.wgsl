// Takes the levels of the bands and the features into each vertex's state, and gives what it has to tell its ring and
// the vertices beyond.

const INPUTS = BANDS + VERTEX_FEATURES + STATE;
struct Layer64x32 { bias: array<vec4f, 8>, weights: array<array<mat4x4f, INPUTS>, 8> }
struct Layer32x12 { bias: array<vec4f, 3>, weights: array<array<mat4x4f, 8>, 3> }
struct Layers { hidden: Layer64x32, change: Layer32x32, tell: Layer32x12 }

@group(0) @binding(0) var<uniform> layers: Layers;
@group(0) @binding(1) var<storage, read> bands: array<f32>;
@group(0) @binding(2) var<storage, read> features: array<f32>;
@group(0) @binding(3) var<storage, read_write> state: array<f32>;
@group(0) @binding(4) var<storage, read_write> for_ring: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> for_all: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var inputs = array<vec4f, INPUTS>();
    for (var k = 0u; k < BANDS; k++) {
        let band = bands_at(vertex, k);
        let first = cell(vertex, 4u * k, 4u * VERTEX_FEATURES);
        inputs[k] = 1.15 + 0.25 * log(band * band + 2e-5);
        inputs[BANDS + k] = vec4f(features[first], features[first + BUNDLE], features[first + 2u * BUNDLE], features[first + 3u * BUNDLE]);
    }
    var updated = update_state(vertex, &inputs);
    var told = layers.tell.bias;
    for (var k = 0u; k < 3u; k++) {
        for (var i = 0u; i < STATE; i++) {
            told[k] += layers.tell.weights[k][i] * updated[i];
        }
    }
    for_ring[2u * vertex] = told[0];
    for_ring[2u * vertex + 1u] = told[1];
    for_all[vertex] = told[2];
}
