// Starts from X = N = N₀, P = Q = z = 0 and weights of 1, as the paper's Algorithm 1 does.

@group(0) @binding(0) var<storage, read> noisy: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> x: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> duals: array<f32>;
@group(0) @binding(4) var<storage, read_write> flux: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> search: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    x[face] = vec4f(noisy[face].xyz, 0.0);
    normals[face] = noisy[face];
    for (var column = 0u; column < DUALS; column++) {
        duals[cell(face, column, DUALS)] = f32(column >= WEIGHT_E);
    }
    for (var j = 0u; j < 3u; j++) {
        flux[3u * face + j] = vec4f();
        search[cell(face, j, 6u)] = 0.0;
        search[cell(face, 3u + j, 6u)] = 0.0;
    }
}
