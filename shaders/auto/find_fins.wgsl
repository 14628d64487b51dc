// Sets the `x` of each vertex's vote to 1 if its faces' area vectors cancel, both in the scan and now. The network has
// then taken it for the edge of a fin, and not for a fold. Sets the `y` to 1 if it is on no border.

// The length of a vertex's mean normal where its faces meet at 35°. Sharper wedges are rare in a machined part.
const CANCELLED = 0.3;

@group(0) @binding(0) var<storage, read> rows: array<u32>;
@group(0) @binding(1) var<storage, read> links: array<u32>;
@group(0) @binding(2) var<storage, read> ring: array<u32>;
@group(0) @binding(3) var<storage, read> original: array<vec4f>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> votes: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    var scanned = vec4f();
    var now = vec4f();
    var border = false;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let before = original[face_of(links[link])];
        let after = normals[face_of(links[link])];
        scanned += vec4f(before.xyz * before.w, before.w);
        now += vec4f(after.xyz * after.w, after.w);
        border = border || (ring[link] == vertex && before.w > 0.0);
    }
    let cancel = length(scanned.xyz) < CANCELLED * scanned.w && length(now.xyz) < CANCELLED * now.w;
    // They also cancel where three sheets meet.
    votes[vertex] = vec4f(f32(cancel && !border), f32(!border), 0.0, votes[vertex].w);
}
