// The finest band: how far each vertex's height over its neighbours is from theirs, over the squared edge length.
// It takes the place of the coarsest in `bands`. That one is wanted only for the whole mesh, and goes with the steps.

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> ring: array<u32>;
@group(0) @binding(2) var<storage, read> edge_means: array<vec4f>;
@group(0) @binding(3) var<storage, read> steps: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> bands: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> coarse: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var sum = 0.0;
    var count = 0.0;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        sum += steps[ring[link]].w - steps[vertex].w;
        count += f32(ring[link] != vertex);
    }
    coarse[vertex] = vec4f(steps[vertex].xyz, bands[vertex].w);
    bands[vertex].w = abs(sum) / max(count, 1.0) * edge_means[vertex].x;
}
