// How far each vertex stands over the mean of its neighbours, along its normal.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> ring: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> heights: array<f32>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    var sum = vec3f();
    var count = 0.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        sum += positions[vertex].xyz - positions[ring[link]].xyz;
        count += f32(ring[link] != vertex);
    }
    heights[vertex] = dot(sum, normals[vertex].xyz) / max(count, 1.0);
}
