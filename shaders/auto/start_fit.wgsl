// Starts a pass of the second-order fit. Each face takes its sharpness from the `w` of its corners. As far as it is
// not sharp, it forgets its normal, and in any case on the first pass its curvature and its roughness.

// The twin documents the fields.
struct Start { roughness: f32, remembered: f32 }

@group(0) @binding(0) var<uniform> start: Start;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> blurred: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> noise: array<f32>;
@group(0) @binding(5) var<storage, read_write> planes: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> earlier: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> bends: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let sharpness = (corner(face, 0u).w + corner(face, 1u).w + corner(face, 2u).w) / 3.0;
    noise[cell(face, SHARPNESS, NOISE_COLUMNS)] = sharpness;
    let plane = vec4f(unit_vector(mix(blurred[face].xyz, planes[face].xyz, sharpness)), planes[face].w);
    planes[face] = plane;
    earlier[face] = plane;
    let remembered = start.remembered > 0.0;
    for (var column = 0u; column < ROUGHNESS; column++) {
        bends[cell(face, column, BENDS)] = select(0.0, sharpness * bends[cell(face, column, BENDS)], remembered);
    }
    let assumed = start.roughness * sqrt(noise[cell(face, POWER, NOISE_COLUMNS)]);
    let roughness = cell(face, ROUGHNESS, BENDS);
    bends[roughness] = select(assumed, exp(mix(log(assumed), log(max(bends[roughness], 1e-16)), sharpness)), remembered);
}
