// The mean, at each vertex, of three values on its faces. The fourth is their weight, and gives its sum.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> values: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> means: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    var sum = vec4f();
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let value = values[face_of(links[link])];
        sum += vec4f(value.w * value.xyz, value.w);
    }
    means[vertex] = vec4f(sum.xyz / max(sum.w, 1e-30), sum.w);
}
