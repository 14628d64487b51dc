// Sums the centroids and the mean edge lengths of the tile's own faces, and counts those that are valid and those that
// are left out. Gives every face its normal and area.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> positions: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(SUM_GROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let chunk = chunk_of(group);
    if chunk >= chunk_count() { return; }
    var sum = vec4f();
    var counts = vec4f();
    for (var face = chunk * CHUNK + lane; face < chunk_end(chunk); face += SUM_GROUP) {
        let p = array(corner(face, 0u), corner(face, 1u), corner(face, 2u));
        let shape = measure_triangle(p[0], p[1], p[2]);
        normals[face] = vec4f(shape.normal, shape.area);
        if shape.valid && face < sizes.owned_faces {
            sum += vec4f(p[0].xyz + p[1].xyz + p[2].xyz, shape.perimeter) / 3.0;
            counts.x += 1.0;
        } else if face < sizes.owned_faces {
            counts.y += 1.0;
        }
    }
    sum = group_sum(lane, sum);
    workgroupBarrier();
    counts = group_sum(lane, counts);
    if lane == 0u {
        sums[2u * chunk] = sum;
        sums[2u * chunk + 1u] = counts;
    }
}
