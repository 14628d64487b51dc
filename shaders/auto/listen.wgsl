// Takes what its ring and the vertices beyond have told it into each vertex's state.

alias Inputs = Sixteen;
struct Weights { inputs: Row, state: array<Row, 2> }
struct Layer48x32 { bias: array<vec4f, 8>, weights: array<Weights, 8> }
struct Layers { hidden: Layer48x32, change: Layer32x32 }

@group(0) @binding(0) var<uniform> layers: Layers;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> shares: array<f32>;
@group(0) @binding(4) var<storage, read> for_ring: array<vec4f>;
@group(0) @binding(5) var<storage, read> nearer: array<vec4f>;
@group(0) @binding(6) var<storage, read> farther: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> state: array<f32>;

fn input_product(w: Row, x: Inputs) -> vec4f { return product(w, x); }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let own = mat2x4f(for_ring[2u * vertex], for_ring[2u * vertex + 1u]);
    var sum = mat2x4f();
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        sum += mat2x4f(for_ring[2u * ring[link]], for_ring[2u * ring[link] + 1u]) - own;
    }
    let means = own + shares[vertex] * sum;
    update_state(vertex, Inputs(means[0], means[1], nearer[vertex], farther[vertex]));
}
