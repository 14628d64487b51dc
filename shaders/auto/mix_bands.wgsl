// Mixes the heights after each number of sweeps into bands.

struct Layer24x16 { bias: array<vec4f, 4>, weights: array<array<mat4x4f, 6>, 4> }

@group(0) @binding(0) var<uniform> mixing: Layer24x16;
@group(0) @binding(1) var<storage, read> first: array<vec4f>;
@group(0) @binding(2) var<storage, read> second: array<vec4f>;
@group(0) @binding(3) var<storage, read> third: array<vec4f>;
@group(0) @binding(4) var<storage, read> fourth: array<vec4f>;
@group(0) @binding(5) var<storage, read> fifth: array<vec4f>;
@group(0) @binding(6) var<storage, read> sixth: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> bands: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var levels = array(first[vertex], second[vertex], third[vertex], fourth[vertex], fifth[vertex], sixth[vertex]);
    for (var k = 0u; k < BANDS; k++) {
        var mixed = mixing.bias[k];
        for (var i = 0u; i < 6u; i++) {
            mixed += mixing.weights[k][i] * levels[i];
        }
        for (var c = 0u; c < 4u; c++) {
            bands[cell(vertex, 4u * k + c, 4u * BANDS)] = mixed[c];
        }
    }
}
