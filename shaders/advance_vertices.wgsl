// A Jacobi sweep with momentum: each vertex follows the pulls on it and its scanned position.
// `earlier` holds the positions of the sweep before, and takes the new ones.

// The twin documents the fields.
struct Stride { strength: f32, letting_go: f32, step: f32, momentum: f32 }

@group(0) @binding(0) var<uniform> stride: Stride;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> rows: array<u32>;
@group(0) @binding(3) var<storage, read> links: array<u32>;
@group(0) @binding(4) var<storage, read> pulls: array<vec4f>;
@group(0) @binding(5) var<storage, read> local: array<f32>;
@group(0) @binding(6) var<storage, read> original: array<vec4f>;
@group(0) @binding(7) var<storage, read> positions: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> earlier: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    var sum = vec4f();
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let pull = pulls[side_cell(links[link])];
        sum += pull;
        count += f32(pull.w > 0.0);
    }
    count = max(count, 1.0);
    let point = positions[vertex];
    let home = original[vertex].xyz - point.xyz;
    let variance = local[cell(vertex, VARIANCE, LOCAL)] * noise_gain(measures, stride.strength) + 1e-12;
    // A scanned position has the same weight however many faces meet at it.
    let anchor = 6.0 * sum.w / count * (variance / (variance + stride.letting_go * dot(home, home)));
    let shift = (sum.xyz + anchor * home) * (stride.step / (count + anchor))
        + stride.momentum * (point.xyz - earlier[vertex].xyz);
    earlier[vertex] = vec4f(point.xyz + shift, point.w);
}
