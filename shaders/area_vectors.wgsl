// Twice each face's area vector at some positions, and 1 if the face counts.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> vectors: array<vec4f>;

fn corner(face: u32, j: u32) -> vec3f { return positions[corners[cell(face, j, 3u)]].xyz; }

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    let p = array(corner(face, 0u), corner(face, 1u), corner(face, 2u));
    vectors[face] = select(vec4f(), vec4f(cross(p[1] - p[0], p[2] - p[0]), 1.0), normals[face].w > 0.0);
}
