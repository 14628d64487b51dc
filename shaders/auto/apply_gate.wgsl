// Keeps the share of each move that the votes around the vertex allow, which is exactly none on a clean surface. A
// given level of noise bounds the move too.

// The twin explains the constants.
const FARTHEST = 20.0;
const FIN_HOLD = 0.5;
const FIN_REACH = 30.0;
const INNER_REACH = 30.0;

@group(0) @binding(0) var<uniform> told: u32;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> rows: array<u32>;
@group(0) @binding(3) var<storage, read> rim: array<u32>;
@group(0) @binding(4) var<storage, read> scan: array<vec4f>;
@group(0) @binding(5) var<storage, read> votes: array<vec4f>;
@group(0) @binding(6) var<storage, read> fans: array<f32>;
@group(0) @binding(7) var<storage, read_write> positions: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let start = scan[vertex].xyz;
    var moved = positions[vertex].xyz - start;
    if !in_range(bitcast<vec3u>(moved)) { moved = vec3f(); }
    let inverse_length = inverseSqrt(square(moved) + 1e-24);
    let held = FIN_HOLD * scan[vertex].w * saturate(FIN_REACH * votes[vertex].x);
    var gate = saturate(1.2 + 2.0 * votes[vertex].w) * saturate(1.0 - held * inverse_length);
    var inner = votes[vertex].y;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        inner = max(inner, min(votes[rim[cell(link, AHEAD, RIM)]].y, votes[rim[cell(link, BEHIND, RIM)]].y));
    }
    gate *= saturate(INNER_REACH * inner);
    if told != 0u { gate = min(gate, FARTHEST * measures.noise * inverse_length); }
    positions[vertex] = vec4f(start + gate * moved, 1.0 / max(fan(vertex, VALENCE), 1.0));
}
