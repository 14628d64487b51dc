// How far the scan stands off a fit, beside the odds of that fit.
// Once smoothed, the offset holds little noise, but all the shape that the fit lost.

@group(0) @binding(0) var<storage, read> original: array<vec4f>;
@group(0) @binding(1) var<storage, read> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> evidence: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    evidence[vertex] = vec4f(original[vertex].xyz - positions[vertex].xyz, evidence[vertex].x);
}
