// Brings each plane to its face's centroid, and leaves its normal.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read> noise: array<f32>;
@group(0) @binding(3) var<storage, read_write> planes: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> pushes: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let facet = facet_at(face);
    planes[face] = place(face, facet, planes[face].xyz, noise[cell(face, JITTER, NOISE_COLUMNS)], planes[face]);
}
