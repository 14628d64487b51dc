// Takes the levels of the bands and the features into each vertex's state.

alias Inputs = array<Sixteen, 2>;
struct Weights { inputs: array<Row, 2>, state: array<Row, 2> }
struct Layer64x32 { bias: array<vec4f, 8>, weights: array<Weights, 8> }
struct Layers { hidden: Layer64x32, change: Layer32x32 }

@group(0) @binding(0) var<uniform> layers: Layers;
@group(0) @binding(1) var<storage, read> bands: array<f32>;
@group(0) @binding(2) var<storage, read> features: array<f32>;
@group(0) @binding(3) var<storage, read_write> state: array<f32>;

fn input_product(w: array<Row, 2>, x: Inputs) -> vec4f { return state_product(w, x); }

fn levels_at(vertex: u32, four: u32) -> vec4f {
    let band = bands_at(vertex, four);
    return 1.15 + 0.25 * log(band * band + 2e-5);
}

fn features_at(vertex: u32, four: u32) -> vec4f {
    let first = cell(vertex, 4u * four, 4u * VERTEX_FEATURES);
    return vec4f(features[first], features[first + BUNDLE], features[first + 2u * BUNDLE], features[first + 3u * BUNDLE]);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    update_state(vertex, Inputs(
        Sixteen(levels_at(vertex, 0u), levels_at(vertex, 1u), levels_at(vertex, 2u), levels_at(vertex, 3u)),
        Sixteen(features_at(vertex, 0u), features_at(vertex, 1u), features_at(vertex, 2u), features_at(vertex, 3u)),
    ));
}
