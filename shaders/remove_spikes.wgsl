// Lowers lone outliers onto their neighbours, since the fits would keep them as corners.
// The neighbours of a spike seem to lie in a dip. Those of a true corner stand out as it does.

// The height, in standard deviations of the noise, from which a vertex may be a spike.
const OUTLYING = 4.0;
// Next to a lone spike, heights are about this share of its own, and of the other sign.
const DIP = 0.2;
const LEEWAY = 0.17;

@group(0) @binding(0) var<uniform> measures: Measures;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> local: array<f32>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> heights: array<f32>;
@group(0) @binding(6) var<storage, read> positions: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> lowered: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    var around = 0.0;
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        around += select(0.0, heights[ring[link]], ring[link] != vertex);
        count += f32(ring[link] != vertex);
    }
    let height = heights[vertex];
    let sigma = sqrt(local[cell(vertex, VARIANCE, LOCAL)] * noise_gain(measures, 1.0));
    let outlying = saturate(0.5 * (abs(height) / max(sigma, 1e-6) - OUTLYING));
    let dip = -around * height / (max(count, 1.0) * height * height + 1e-20);
    let lone = saturate(3.0 - abs(dip - DIP) * (3.0 / LEEWAY));
    let lowering = outlying * lone * height;
    lowered[vertex] = vec4f(positions[vertex].xyz - lowering * normals[vertex].xyz, positions[vertex].w);
}
