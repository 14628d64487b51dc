// Removes the share of each band that a vertex's state calls for. Along the surface, the vertex goes toward the middle
// of its ring and back toward the scan. Also gives what it tells its sides and faces, its step, and its vote on the
// gate.

@group(0) @binding(0) var<uniform> layer: Layer32x32;
@group(0) @binding(1) var<uniform> guide: Guide;
@group(0) @binding(2) var<uniform> measures: Measures;
@group(0) @binding(3) var<storage, read> state: array<f32>;
@group(0) @binding(4) var<storage, read> bands: array<f32>;
@group(0) @binding(5) var<storage, read> fans: array<f32>;
@group(0) @binding(6) var<storage, read> positions: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> moved: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> for_sides: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> for_faces: array<vec4f>;
@group(0) @binding(10) var<storage, read_write> votes: array<vec4f>;

fn output(four: u32, own: State) -> vec4f { return layer.bias[four] + state_product(layer.weights[four], own); }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let own = state_of(vertex);
    var lift = 0.0;
    for (var k = 0u; k < BANDS; k++) {
        lift += dot(clamp(output(k, own), vec4f(-2.0), vec4f(2.0)), bands_at(vertex, k)) * fan(vertex, SIZE);
    }
    for (var k = 0u; k < 2u; k++) {
        for_sides[2u * vertex + k] = output(BANDS + k, own);
    }
    for_faces[vertex] = output(BANDS + 2u, own);
    // How far to slide and to go back, the step, and the vote.
    let last = output(7u, own);
    votes[vertex] = vec4f(vec3f(), last.w);

    let point = positions[vertex].xyz;
    let up = fan_vector(vertex, UP);
    let valence = fan(vertex, VALENCE);
    let slide = f32(valence == fan(vertex, SPOKES)) * 0.5 * sigmoid(4.0 * last.x - 4.0);
    let along = slide * fan_vector(vertex, UMBRELLA) + sigmoid(4.0 * last.y - 2.0) * fan_vector(vertex, OFFSET);
    var shift = along + (lift - dot(along, up)) * up;
    if guided(guide) {
        let line = line_of(guide, measures, point);
        shift = line * (lift * dot(line, up) / max(dot(line, up) * dot(line, up), GRAZING));
    }
    moved[vertex] = vec4f(point + shift, sigmoid(2.0 * last.z + 2.0) / max(valence, 1.0));
}
