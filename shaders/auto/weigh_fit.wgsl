// The terms of one round of a fit: the weight and the predicted turn of each side, and the bulge of each face.
// The weights are this method's w_e. Penalising a turn less its prediction, not the turn, is its second order.
// A face is a chord of the curved surface, so its corners stand off the plane of the normal by `heights`.

// The twin documents the fields.
struct Weighting { stiffness: vec2f, widening: vec2f, exponent: vec2f, steps: vec2f, crease: f32, bulge: f32 }

// No side counts for more than this many squared edge lengths.
const LONGEST = 25.0;

@group(0) @binding(0) var<uniform> weighting: Weighting;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> noise: array<f32>;
@group(0) @binding(5) var<storage, read> sides: array<f32>;
@group(0) @binding(6) var<storage, read> half_turns: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> bends: array<f32>;
@group(0) @binding(8) var<storage, read_write> terms: array<f32>;
@group(0) @binding(9) var<storage, read_write> heights: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let power = noise[cell(face, POWER, NOISE_COLUMNS)];
    let scale = noise[cell(face, SCALE, NOISE_COLUMNS)];
    let log_width = noise[cell(face, LOG_WIDTH, NOISE_COLUMNS)];
    let sharpness = noise[cell(face, SHARPNESS, NOISE_COLUMNS)];
    let ends = weighting.stiffness + weighting.widening * log_width + vec2f(weighting.steps.x * measures.stepped, 0.0);
    let stiffness = mix(ends.x, ends.y, sharpness);
    let exponent = mix(weighting.exponent.x + weighting.steps.y * measures.stepped, weighting.exponent.y, sharpness);
    var edges = mat3x3f(side_edge(face, 0u), side_edge(face, 1u), -side_edge(face, 0u) - side_edge(face, 1u));
    var middles = to_middles(edges[0], edges[1]);
    let roughness = half_turns[3u * face].w;

    var bias = vec3f();
    var rises = vec3f();
    for (var j = 0u; j < 3u; j++) {
        let side = across[cell(face, j, 3u)];
        let own = half_turns[3u * face + j].xyz;
        let theirs = half_turns[side_vector(side)];
        let predicted = own - theirs.xyz;
        let bend = cell(face, 3u * j, BENDS);
        let surprise = vec3f(bends[bend], bends[bend + BLOCK], bends[bend + 2u * BLOCK]) - predicted;
        let z = 0.5 * (roughness + theirs.w) / power + SMOOTHEST;
        let creased = min(dot(surprise, surprise) / (power * weighting.crease * z), 1e6);
        let robust = exp(stiffness - exponent * log(z)) / (1.0 + creased * creased);
        let weight = select(min(dot(edges[j], edges[j]) * scale, LONGEST) * robust, 0.0, face_of(side) == face);
        bias += weight * predicted;
        terms[cell(face, STIFFNESS + j, TERMS)] = weight;
        bends[bend] = predicted.x;
        bends[bend + BLOCK] = predicted.y;
        bends[bend + 2u * BLOCK] = predicted.z;
        // A corner is twice as far from the centroid as the middle of its side.
        rises[j] = -4.0 * weighting.bulge * (1.0 - measures.stepped) * exp(-log_width) * dot(own, middles[j]);
    }
    bends[cell(face, ROUGHNESS, BENDS)] = roughness;

    rises -= (rises.x + rises.y + rises.z) / 3.0;
    bias += scale * cross(edges * rises, normals[face].xyz);
    for (var j = 0u; j < 3u; j++) {
        terms[cell(face, BIAS + j, TERMS)] = bias[j];
        heights[cell(face, j, 3u)] = rises[j];
    }
    terms[cell(face, TERM_SCALE, TERMS)] = scale;
    terms[cell(face, TERM_JITTER, TERMS)] = noise[cell(face, JITTER, NOISE_COLUMNS)];
}
