// Mixes the heights after each number of sweeps into bands.

struct Weights { early: Row, late: array<mat4x4f, 2> }
struct Layer24x16 { bias: array<vec4f, 4>, weights: array<Weights, 4> }

@group(0) @binding(0) var<uniform> mixing: Layer24x16;
@group(0) @binding(1) var<storage, read> first: array<vec4f>;
@group(0) @binding(2) var<storage, read> second: array<vec4f>;
@group(0) @binding(3) var<storage, read> third: array<vec4f>;
@group(0) @binding(4) var<storage, read> fourth: array<vec4f>;
@group(0) @binding(5) var<storage, read> fifth: array<vec4f>;
@group(0) @binding(6) var<storage, read> sixth: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> bands: array<f32>;

fn set_bands(vertex: u32, four: u32, value: vec4f) {
    let start = cell(vertex, 4u * four, 4u * BANDS);
    bands[start] = value.x;
    bands[start + BUNDLE] = value.y;
    bands[start + 2u * BUNDLE] = value.z;
    bands[start + 3u * BUNDLE] = value.w;
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let early = Sixteen(first[vertex], second[vertex], third[vertex], fourth[vertex]);
    let late = array(fifth[vertex], sixth[vertex]);
    for (var k = 0u; k < BANDS; k++) {
        let w = mixing.weights[k];
        set_bands(vertex, k, mixing.bias[k] + product(w.early, early) + w.late[0] * late[0] + w.late[1] * late[1]);
    }
}
