// The share of its noise by which each vertex must move for a closed mesh's volume to be within the tolerance.
// Only a small mesh with heavy noise needs any. A tile is never closed, so tiles still agree.

const TOLERANCE = 0.002;
const LARGEST_SHARE = 0.2;

@group(0) @binding(0) var<storage, read> sums: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> share: f32;

@compute @workgroup_size(TEAM)
fn main(at: Invocation) {
    var sum = vec4f();
    for (var chunk = at.lane; chunk < chunk_count(); chunk += TEAM) {
        sum += sums[chunk];
    }
    sum = team_sum(at.lane, sum);
    if at.lane != 0u { return; }
    let allowed = TOLERANCE * abs(sum.x);
    let excess = sum.y - clamp(sum.y, -allowed, allowed);
    share = select(0.0, clamp(-excess / max(sum.z, 1e-20), -LARGEST_SHARE, LARGEST_SHARE), sum.w == 0.0);
}
