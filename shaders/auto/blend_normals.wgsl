// Takes each normal from that of the finished face to the fit's, by the fit's share.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> original: array<vec4f>;
@group(0) @binding(2) var<storage, read> filtered: array<vec4f>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let v = vec3u(corners[cell(face, 0u, 3u)], corners[cell(face, 1u, 3u)], corners[cell(face, 2u, 3u)]);
    let own = measure_triangle(positions[v.x], positions[v.y], positions[v.z]).normal;
    let share = min(filtered[v.x].w, min(filtered[v.y].w, filtered[v.z].w));
    let fitted = normals[face].xyz;
    let blended = select(own, unit_vector(fitted + (1.0 - share) * (own - fitted)), share > 0.0);
    normals[face] = select(vec4f(), vec4f(blended, 0.0), original[face].w > 0.0);
}
