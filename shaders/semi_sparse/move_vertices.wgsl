// The vertex update's Jacobi sweep: each vertex follows the weighted mean of the pulls on it, along its line if it has
// one.

// The weight of a vertex's original position, beside 1 for each of its faces.
const ANCHOR = 0.01;

@group(0) @binding(0) var<uniform> guide: Guide;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> rows: array<u32>;
@group(0) @binding(3) var<storage, read> links: array<u32>;
@group(0) @binding(4) var<storage, read> pulls: array<vec4f>;
@group(0) @binding(5) var<storage, read> original: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> positions: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex];
    let line = line_of(guide, measures, original[vertex].xyz);
    var sum = ANCHOR * vec4f(original[vertex].xyz - point.xyz, 1.0);
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let pull = pulls[side_vector(links[link])];
        sum += vec4f(pull.xyz, pull.w * select(1.0, max(squared_cosine(pull.xyz, line), GRAZING), guided(guide)));
    }
    let shift = select(sum.xyz, dot(sum.xyz, line) * line, guided(guide));
    positions[vertex] = vec4f(point.xyz + shift / sum.w, point.w);
}
