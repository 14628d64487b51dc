// A sweep of accelerated diffusion of the faces' weighted normals.

@group(0) @binding(0) var<uniform> momentum: f32;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> weights: array<f32>;
@group(0) @binding(3) var<storage, read> earlier: array<vec4f>;
@group(0) @binding(4) var<storage, read> vectors: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> filtered: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    var mean = vectors[face];
    for (var j = 0u; j < 3u; j++) {
        mean += weights[cell(face, j, 3u)] * (vectors[face_of(across[cell(face, j, 3u)])] - vectors[face]);
    }
    filtered[face] = mean + momentum * (mean - earlier[face]);
}
