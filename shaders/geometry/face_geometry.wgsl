// Each face's unit normal and area s_τ, or zeros if it is left out.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let shape = measure_triangle(corner(face, 0u), corner(face, 1u), corner(face, 2u));
    normals[face] = vec4f(shape.normal, shape.area);
}
