// Takes each vertex from the filter's position to the fit's, by the fit's share. Where that is 0 the fit may not have run.

@group(0) @binding(0) var<storage, read> filtered: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> positions: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let start = filtered[vertex];
    let fitted = positions[vertex].xyz;
    positions[vertex] = vec4f(select(start.xyz, fitted + (1.0 - start.w) * (start.xyz - fitted), start.w > 0.0), 1.0);
}
