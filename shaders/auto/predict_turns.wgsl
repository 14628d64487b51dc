// Spreads curvature once more, and gives the turn that it predicts from each centroid to the middle of each side, with
// the roughness in `w`. Curvature that noise could explain is shrunk, so that planes stay planes.

// The squared curvature, in the face's scale, beyond which no mesh can resolve it.
const SHARPEST = 30.0;

// The logarithm of the squared curvature, in noise powers, of which half is kept: carved, then sharp.
@group(0) @binding(0) var<uniform> faint: vec2f;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> noise: array<f32>;
@group(0) @binding(3) var<storage, read> sides: array<f32>;
@group(0) @binding(4) var<storage, read> moments: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> half_turns: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let sum = spread_moments(face);
    let diagonal = sum[0].xyz / sum[0].w;
    let mixed = sum[1].xyz / sum[0].w;
    let scale = max(noise[cell(face, SCALE, NOISE_COLUMNS)], 1e-12);
    let squared = min((dot(diagonal, diagonal) + 2.0 * dot(mixed, mixed)) / scale, 1e12);
    let halved = exp(mix(faint.x, faint.y, noise[cell(face, SHARPNESS, NOISE_COLUMNS)]));
    let kept = squared / (squared + halved * noise[cell(face, POWER, NOISE_COLUMNS)] + squared * squared / SHARPEST);
    let tensor = mat3x3f(diagonal.x, mixed.x, mixed.y, mixed.x, diagonal.y, mixed.z, mixed.y, mixed.z, diagonal.z);
    let turns = kept * (tensor * to_middles(side_edge(face, 0u), side_edge(face, 1u)));
    let roughness = sum[1].w / sum[0].w;
    half_turns[3u * face] = vec4f(turns[0], roughness);
    half_turns[3u * face + 1u] = vec4f(turns[1], roughness);
    half_turns[3u * face + 2u] = vec4f(turns[2], roughness);
}
