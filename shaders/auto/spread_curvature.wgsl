// Averages curvature and roughness with the neighbours', but not across creases.

@group(0) @binding(0) var<storage, read> across: array<u32>;
@group(0) @binding(1) var<storage, read> sides: array<f32>;
@group(0) @binding(2) var<storage, read> moments: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> spread: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let sum = spread_moments(face);
    spread[2u * face] = sum[0];
    spread[2u * face + 1u] = sum[1];
}
