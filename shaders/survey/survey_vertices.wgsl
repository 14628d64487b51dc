// What the sides opposite each vertex show, as means over its faces.
// `edge_means` is one over the squared edge length, the height of the sharp sides and its square, and the evidence of CAD.
// `steps` is the share of sharp sides, the share of risers, their squared height, and the vertex's own height over its
// neighbours. A face is a riser if a face at its top is parallel to the one at its foot.

// A riser's top is sought among so many faces, which keeps the two loops within a shader's limit.
const NEAREST = 12u;

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> sides: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> edge_means: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> steps: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let first = rows[vertex / BUNDLE] + vertex % BUNDLE;
    let end = rows[vertex / BUNDLE + 1u];
    var edge_mean = vec3f();
    var step = vec3f();
    var normal = vec3f();
    var offset = vec3f();
    var squares = 0.0;
    var neighbours = 0.0;
    var faces = 0.0;
    for (var link = first; link < end; link += BUNDLE) {
        let edge = positions[ring[link]].xyz - positions[vertex].xyz;
        squares += dot(edge, edge);
        offset += edge;
        normal += normals[face_of(links[link])].w * normals[face_of(links[link])].xyz;
        neighbours += f32(ring[link] != vertex);
        faces += f32(normals[face_of(links[link])].w > 0.0);
        let side = sides[side_vector(links[link])];
        let height = max(side.w, 0.0);
        var riser = 0.0;
        for (var top = first; top < min(end, first + NEAREST * BUNDLE) && any(side.xyz != vec3f()); top += BUNDLE) {
            let turn = normals[face_of(links[top])].xyz - side.xyz;
            riser = max(riser, f32(dot(turn, turn) < PARALLEL));
        }
        edge_mean += vec3f(height, height * height, max(-side.w, 0.0));
        step += vec3f(f32(height > 0.0), riser, riser * height * height);
    }
    edge_means[vertex] = vec4f(neighbours / max(squares, 1e-30), edge_mean / max(faces, 1.0));
    steps[vertex] = vec4f(step / max(faces, 1.0), dot(offset, unit_vector(normal)) / max(neighbours, 1.0));
}
