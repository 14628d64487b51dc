// The filtered normals of the two fits, mixed as their positions are.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> blended: array<vec4f>;
@group(0) @binding(2) var<storage, read> gentle: array<vec4f>;
@group(0) @binding(3) var<storage, read> sharp: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    var share = 0.0;
    for (var j = 0u; j < 3u; j++) {
        share += blended[corners[cell(face, j, 3u)]].w / 3.0;
    }
    normals[face] = vec4f(unit_vector(mix(gentle[face].xyz, sharp[face].xyz, share)), gentle[face].w);
}
