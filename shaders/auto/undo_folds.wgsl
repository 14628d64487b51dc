// Moves the corners of folded faces halfway to the mean of their neighbours if `relaxing`, and else back to the scan.
// Where two borders touch at an angle, their sheets know nothing of each other and would cross, so that vertex goes all
// the way back. The `w` of a vertex that goes back is over 1, so that those around it follow in the next pass.

// The twin explains the constants.
const TAPER = 0.3;
const ALIGNED = 0.93;

@group(0) @binding(0) var<uniform> relaxing: u32;
@group(0) @binding(1) var<uniform> guide: Guide;
@group(0) @binding(2) var<uniform> measures: Measures;
@group(0) @binding(3) var<storage, read> rows: array<u32>;
@group(0) @binding(4) var<storage, read> links: array<u32>;
@group(0) @binding(5) var<storage, read> ring: array<u32>;
@group(0) @binding(6) var<storage, read> folds: array<vec4f>;
@group(0) @binding(7) var<storage, read> scan: array<vec4f>;
@group(0) @binding(8) var<storage, read> positions: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> unfolded: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex];
    let start = scan[vertex];
    var around = vec4f();
    var folded = 0.0;
    var facing = vec4f();
    var borders = 0u;
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        let fold = folds[face_of(links[link])];
        folded = max(folded, fold.w);
        facing += f32(fold.w >= 0.0) * vec4f(fold.xyz, 1.0);
        borders += u32(fold.w >= 0.0 && ring[link] == vertex);
        // A long edge pulls no harder than one of the usual length.
        let edge = positions[ring[link]].xyz - point.xyz;
        around += vec4f(edge / max(length(edge) / start.w, 1.0), f32(ring[link] != vertex));
    }
    if relaxing != 0u {
        unfolded[vertex] = vec4f(point.xyz + 0.5 * f32(borders == 0u) * folded * around.xyz / max(around.w, 1.0), point.w);
    } else if borders == 2u && length(facing.xyz) < ALIGNED * facing.w {
        unfolded[vertex] = vec4f(start.xyz, 2.0);
    } else {
        var moved = point.xyz - start.xyz;
        let line = line_of(guide, measures, start.xyz);
        if guided(guide) { moved = dot(moved, line) * line; }
        unfolded[vertex] = vec4f(start.xyz + (1.0 - 0.5 * folded) * moved, 1.0 + TAPER * folded);
    }
}
