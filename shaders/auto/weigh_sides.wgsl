// How much each face takes from the one across each side: the paper's w_e, set by the network.

// The twin explains the constants. The apex adds nothing to the first four channels.
const APEX = vec4f(0.0, -2.0, -2.0, 3.0);
const HEAVIEST = 0.3;

struct Layers { hidden: Layer8x8, on_hidden: array<vec4f, 2>, on_features: array<vec4f, 2>, bias: vec4f }

@group(0) @binding(0) var<uniform> layers: Layers;
@group(0) @binding(1) var<uniform> pace: vec2f;
@group(0) @binding(2) var<uniform> measures: Measures;
@group(0) @binding(3) var<storage, read> corners: array<u32>;
@group(0) @binding(4) var<storage, read> across: array<u32>;
@group(0) @binding(5) var<storage, read> sides: array<f32>;
@group(0) @binding(6) var<storage, read> for_sides: array<vec4f>;
@group(0) @binding(7) var<storage, read> filtered: array<vec4f>;
@group(0) @binding(8) var<storage, read> vectors: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> weights: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let own = vectors[face];
    let guide = filtered[face].xyz;
    let normal = soft_unit(own.xyz, 1e-12);
    let misfit = level(square(guide - normal), 1e-4);
    for (var j = 0u; j < 3u; j++) {
        let other = face_of(across[cell(face, j, 3u)]);
        let theirs = vectors[other];
        let their_guide = filtered[other].xyz;
        let first = vec4f(
            level(square(their_guide - guide), 1e-4),
            level(square(soft_unit(theirs.xyz, 1e-12) - normal), 1e-4),
            level(square(their_guide - normal), 1e-4),
            theirs.w,
        );
        let second = vec4f(own.w, misfit, sides[cell(face, SCANNED_TURNS + j, SIDES)], sides[cell(face, LENGTHS + j, SIDES)]);
        let told = 2u * vec3u(corners[cell(face, j, 3u)], corners[cell(face, next(j), 3u)], corners[cell(face, previous(j), 3u)]);
        var logit = layers.bias.x + dot(layers.on_features[0], first) + dot(layers.on_features[1], second);
        for (var k = 0u; k < 2u; k++) {
            let around = f32(k) * APEX * for_sides[told.x + k] + for_sides[told.y + k] + for_sides[told.z + k];
            let hidden = layers.hidden.bias[k] + layers.hidden.weights[k][0] * first + layers.hidden.weights[k][1] * second;
            logit += dot(layers.on_hidden[k], rectified(around + hidden));
        }
        weights[cell(face, j, 3u)] = HEAVIEST * pace_at(pace.x, pace.y, measures) * sigmoid(2.0 * logit);
    }
}
