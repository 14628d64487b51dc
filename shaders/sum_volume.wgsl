// Sums the volume, its change, the volume of a shell as thick as the noise, and the faces on a border.

@group(0) @binding(0) var<storage, read> corners: array<u32>;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> noise: array<f32>;
@group(0) @binding(3) var<storage, read> original: array<vec4f>;
@group(0) @binding(4) var<storage, read> positions: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> sums: array<vec4f>;

fn open_side(face: u32, j: u32) -> bool { return face_of(across[cell(face, j, 3u)]) == face; }

@compute @workgroup_size(TEAM)
fn main(at: Invocation) {
    let chunk = group_of(at);
    if chunk >= chunk_count() { return; }
    var sum = vec4f();
    for (var face = chunk * CHUNK + at.lane; face < chunk_end(chunk); face += TEAM) {
        let ids = vec3u(corners[cell(face, 0u, 3u)], corners[cell(face, 1u, 3u)], corners[cell(face, 2u, 3u)]);
        let a = array(original[ids.x].xyz, original[ids.y].xyz, original[ids.z].xyz);
        let b = array(positions[ids.x].xyz, positions[ids.y].xyz, positions[ids.z].xyz);
        let area_vector = cross(b[1] - b[0], b[2] - b[0]);
        let volume = dot(a[0], cross(a[1] - a[0], a[2] - a[0])) / 6.0;
        let shell = 0.5 * length(area_vector) * noise[cell(face, JITTER, NOISE_COLUMNS)];
        let open = open_side(face, 0u) || open_side(face, 1u) || open_side(face, 2u);
        if noise[cell(face, SCALE, NOISE_COLUMNS)] > 0.0 {
            sum += vec4f(volume, dot(b[0], area_vector) / 6.0 - volume, shell, f32(open));
        }
    }
    sum = team_sum(at.lane, sum);
    if at.lane == 0u { sums[chunk] = sum; }
}
