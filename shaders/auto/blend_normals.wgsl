// Each face's filtered normal: its own, changed by a share of what the first sweeps did to it, and by a share of what
// the rest did.

@group(0) @binding(0) var<storage, read> blends: array<f32>;
@group(0) @binding(1) var<storage, read> vectors: array<vec4f>;
@group(0) @binding(2) var<storage, read> near: array<vec4f>;
@group(0) @binding(3) var<storage, read> far: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let own = soft_unit(vectors[face].xyz, 1e-12);
    let nearer = soft_unit(near[face].xyz, 1e-12);
    let farther = soft_unit(far[face].xyz, 1e-12);
    let blended = own + blends[cell(face, 0u, 2u)] * (nearer - own) + blends[cell(face, 1u, 2u)] * (farther - nearer);
    normals[face] = vec4f(soft_unit(blended, 1e-4), 0.0);
}
