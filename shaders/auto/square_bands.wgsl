// The power in each band. The first counts only its longest waves, where shape stands out most from noise.

@group(0) @binding(0) var<storage, read> bands: array<vec4f>;
@group(0) @binding(1) var<storage, read> blurred: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> powers: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let waves = vec4f(blurred[vertex].x, bands[vertex].yzw);
    powers[vertex] = min(waves * waves, vec4f(1e12));
}
