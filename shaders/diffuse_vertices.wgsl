// Moves each vertex's four values toward the mean of its neighbours'.

// The share of the way that a sweep goes. More would let the shortest waves ring.
const RATE = 0.75;

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> ring: array<u32>;
@group(0) @binding(2) var<storage, read> values: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> diffused: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    let own = values[vertex];
    var sum = vec4f();
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        sum += values[ring[link]] - own;
        count += f32(ring[link] != vertex);
    }
    diffused[vertex] = own + sum * (RATE / max(count, 1.0));
}
