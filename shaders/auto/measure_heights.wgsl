// How far each vertex's neighbours stand above it, along its smoothed normal, and whether one of its faces is folded.

// A face is folded, or nearly, if the cosine between its normal and the surface's is below this.
const UPRIGHT = 0.1;

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> face_normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> positions: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> normals: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> heights: array<f32>;
@group(0) @binding(7) var<storage, read_write> folds: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let normal = unit_vector(normals[vertex].xyz);
    var rise = 0.0;
    var squares = 0.0;
    var count = 0.0;
    var shortest = 1e30;
    var facing = 1.0;
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let face = face_normals[face_of(links[link])];
        if face.w > 0.0 { facing = min(facing, dot(face.xyz, normal)); }
        if ring[link] == vertex { continue; }
        let edge = positions[ring[link]].xyz - positions[vertex].xyz;
        rise += dot(edge, normal);
        squares += dot(edge, edge);
        count += 1.0;
        shortest = min(shortest, dot(edge, edge));
    }
    // As in `face_noise`, a long sliver among small faces has no more noise than they have.
    let shrunk = sqrt(min(max(4.0 * shortest, 1.0) * count / max(squares, 1e-6), 1.0));
    normals[vertex] = vec4f(normal, max(normals[vertex].w, 0.0) * shrunk);
    heights[vertex] = rise / max(count, 1.0);
    folds[vertex] = saturate(1.0 - facing / UPRIGHT);
}
