// Each vertex's first state, from the edges around it. These show how the mesh was made: by a grid, a scanner or a CAD
// program. `points` comes with the logarithm of an area, and leaves with the position and an edge length.

struct Layer8x32 { bias: array<vec4f, 8>, weights: array<array<mat4x4f, 2>, 8> }
struct Layers { spokes: Layer8x8, start: Layer8x32 }

@group(0) @binding(0) var<uniform> layers: Layers;
@group(0) @binding(1) var<storage, read> rows: array<u32>;
@group(0) @binding(2) var<storage, read> links: array<u32>;
@group(0) @binding(3) var<storage, read> across: array<u32>;
@group(0) @binding(4) var<storage, read> rim: array<u32>;
@group(0) @binding(5) var<storage, read> normals: array<vec4f>;
@group(0) @binding(6) var<storage, read> positions: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> points: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> state: array<f32>;

fn hidden(four: u32, first: vec4f, second: vec4f) -> vec4f {
    return rectified(layers.spokes.bias[four] + layers.spokes.weights[four][0] * first + layers.spokes.weights[four][1] * second);
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex].xyz;
    let size = exp(clamp(0.5 * points[vertex].w, -20.0, 40.0));
    var sums = mat2x4f();
    var count = 0.0;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let end = rim[cell(link, SPOKE, RIM)];
        if end == vertex { continue; }
        let face = face_of(links[link]);
        let own = normals[face];
        let other = normals[face_of(across[cell(face, previous(side_of(links[link])), 3u)])];
        let turn = square(own.xyz - other.xyz);
        let both = own.w + other.w + 1e-18;
        let unequal = (own.w - other.w) / both;
        let stretches = min(0.01 * square(positions[end].xyz - point) / vec2f(both, size * size), vec2f(HUGE));
        let first = vec4f(level(turn, 1e-6), turn, level(unequal * unequal, 1e-4), unequal * unequal);
        let second = vec4f(level(stretches.x, 1e-5), level(stretches.y, 1e-5), 0.0, 0.0);
        sums += mat2x4f(hidden(0u, first, second), hidden(1u, first, second));
        count += 1.0;
    }
    for (var k = 0u; k < STATE; k++) {
        let weighted = layers.start.weights[k][0] * sums[0] + layers.start.weights[k][1] * sums[1];
        set_state(vertex, k, layers.start.bias[k] + weighted / max(count, 1.0));
    }
    points[vertex] = vec4f(point, size);
}
