// The vertex update's local step: where each face would have its corners, as a pull and a weight.
// Corners are projected onto the plane of the filtered normal. If the face points against that normal, they are
// projected onto their best-fitting line in that plane, which is the nearest shape that is not inverted.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> normals: array<vec4f>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> pulls: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let normal = normals[face].xyz;
    let weight = f32(normals[face].w > 0.0);
    let first = corner(face, 0u).xyz;
    let a = corner(face, 1u).xyz - first;
    let b = corner(face, 2u).xyz - first;
    let centroid = (a + b) / 3.0;
    let spokes = mat3x3f(-centroid, a - centroid, b - centroid);
    let heights = normal * spokes;
    var pull = mat3x3f(-heights.x * normal, -heights.y * normal, -heights.z * normal);

    let facing = dot(cross(a, b), normal);
    if facing < 0.0 {
        let u = spokes + pull;
        // The corners' scatter matrix in the plane has this trace, and the determinant facing² / 3.
        let trace = dot(u[0], u[0]) + dot(u[1], u[1]) + dot(u[2], u[2]);
        let ratio = facing / max(trace, 1e-30);
        let gap = trace * sqrt(max(1.0 - ratio * ratio * (4.0 / 3.0), 1e-4));
        let on_line = (u * (transpose(u) * u) - 0.5 * (trace - gap) * u) * (1.0 / max(gap, 1e-30));
        pull = on_line - spokes;
    }
    pulls[3u * face] = vec4f(pull[0], weight);
    pulls[3u * face + 1u] = vec4f(pull[1], weight);
    pulls[3u * face + 2u] = vec4f(pull[2], weight);
}
