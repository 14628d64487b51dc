// A fit's first state: no curvature, no momentum, and a roughness in proportion to the noise.

@group(0) @binding(0) var<uniform> roughness: f32;
@group(0) @binding(1) var<storage, read> noise: array<f32>;
@group(0) @binding(2) var<storage, read> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> earlier: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bends: array<f32>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    earlier[face] = normals[face];
    for (var column = 0u; column < ROUGHNESS; column++) {
        bends[cell(face, column, BENDS)] = 0.0;
    }
    bends[cell(face, ROUGHNESS, BENDS)] = roughness * noise[cell(face, POWER, NOISE_COLUMNS)];
}
