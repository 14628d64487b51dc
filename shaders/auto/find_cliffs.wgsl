// Each vertex's neighbours, less those across a cliff: an edge that rises more steeply than shape and noise explain.
// The rise is taken along the mean of both ends' normals, so it is zero on any circle. Also starts `walk_plateaus`.

const SLOPE = 0.5;
const LEVELS = 1.5;

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> ring: array<u32>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> vertex_noise: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> plateau: array<u32>;
@group(0) @binding(6) var<storage, read_write> walks: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        let other = ring[link];
        let edge = positions[other].xyz - positions[vertex].xyz;
        let rise = abs(dot(edge, unit_vector(unit_vector(normals[other].xyz) + unit_vector(normals[vertex].xyz))));
        let run = sqrt(max(dot(edge, edge) - rise * rise, 0.0));
        plateau[link] = select(other, vertex, rise > SLOPE * run + LEVELS * (vertex_noise[other].x + vertex_noise[vertex].x));
    }
    walks[vertex] = vec4f(positions[vertex].xyz, 0.0);
}
