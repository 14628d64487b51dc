// The terms of the local means that give the noise. Flat places have most say, as shape adds least there.
// `fine` is the weighted powers of the two finest bands, the weight, and the doubt that flat sides raise.
// `coarse` is the powers of the two other bands, and the mean squared edge length.

// The squared turn of the normal along an edge at which a vertex's say falls to a quarter.
const FLAT = 0.01;
const BORDER_SAY = 0.05;

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> ring: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> sides: array<vec4f>;
@group(0) @binding(5) var<storage, read> powers: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> fine: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> coarse: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    var squared_length = 0.0;
    var turn = 0.0;
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let edge = positions[ring[link]].xyz - positions[vertex].xyz;
        let difference = normals[ring[link]].xyz - normals[vertex].xyz;
        squared_length += dot(edge, edge);
        turn += dot(difference, difference);
        count += f32(ring[link] != vertex);
    }
    let share = 1.0 / max(count, 1.0);
    let flatness = 1.0 / (1.0 + turn * share / FLAT);
    let say = min(count, 1.0) * flatness * flatness * select(1.0, BORDER_SAY, sides[vertex].y > 0.0);
    let power = powers[vertex];
    fine[vertex] = vec4f(say * power.w, say * power.z, say, sides[vertex].x);
    coarse[vertex] = vec4f(power.y, power.x, squared_length * share, 0.0);
}
