// Each face's normal, as long as its area and as the trust that its corners have in it, with the level of that length.
// `blends` takes how much of each filtered normal it is to have.

struct Layer4x4 { bias: vec4f, weights: mat4x4f }

@group(0) @binding(0) var<uniform> layer: Layer4x4;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> sides: array<f32>;
@group(0) @binding(3) var<storage, read> for_faces: array<vec4f>;
@group(0) @binding(4) var<storage, read> positions: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> vectors: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> blends: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    var told = vec4f();
    for (var j = 0u; j < 3u; j++) {
        told += for_faces[corners[cell(face, j, 3u)]] / 3.0;
    }
    // The logarithm of the trust, and the two blends.
    let outputs = 2.0 * clamp(layer.bias + layer.weights * told, vec4f(-1.5), vec4f(1.5));
    let first = corner(face, 0u).xyz;
    let scale = exp(outputs.x) * sides[cell(face, INVERSE_AREA, SIDES)];
    let weighted = scale * cross(corner(face, 1u).xyz - first, corner(face, 2u).xyz - first);
    vectors[face] = vec4f(weighted, level(0.01 * square(weighted), 1e-6));
    blends[cell(face, 0u, 2u)] = outputs.y;
    blends[cell(face, 1u, 2u)] = outputs.z;
}
