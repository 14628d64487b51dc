// The noise variance and the squared edge length around each vertex.
// `ratios` is the noise in edge lengths, then the power of each coarse band over that of the finest.

// Shape grows from the finest band to the next by at least this, and noise by a whole step less.
const SHAPE_GROWTH = 3.6;
// With no flat place near, as in a coarse model, nothing tells noise from shape.
const DOUBT = 0.0113;

@group(0) @binding(0) var<storage, read> fine: array<vec4f>;
@group(0) @binding(1) var<storage, read> coarse: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> local: array<f32>;
@group(0) @binding(3) var<storage, read_write> ratios: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    let sums = fine[vertex];
    let measured = coarse[vertex].z;
    let noisiness = saturate(SHAPE_GROWTH - sqrt(sums.y / max(sums.x, 1e-30)));
    let odds = sums.z * sums.z / ((DOUBT + sums.w) * (DOUBT + sums.w));
    let mean = sums.x / max(sums.z, 1e-30);
    let variance = noisiness * noisiness * mean * (odds * odds / (1.0 + odds * odds));
    // Noise lengthens edges.
    let squared_length = max(measured - 2.0 * variance, 0.3 * measured);
    local[cell(vertex, VARIANCE, LOCAL)] = variance;
    local[cell(vertex, SQUARED_LENGTH, LOCAL)] = squared_length;
    let finest = max(mean + 1e-8 * measured, 1e-30);
    let growth = min(coarse[vertex].xy, vec2f(1e4 * finest)) / finest;
    ratios[vertex] = vec4f(sqrt(variance / max(squared_length, 1e-30)), growth, 0.0);
}
