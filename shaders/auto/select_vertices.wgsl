// The fit's share in each vertex, in `filtered.w`, and the positions with those left out that it does not need.

// The twin documents the constants.
const TAKEOVER = vec2f(0.008, 0.08);
const MARGIN = 0.001;
const OUTLIERS = 0.52;

@group(0) @binding(0) var<uniform> measures: Measures;
@group(0) @binding(1) var<storage, read> signs: array<vec4f>;
@group(0) @binding(2) var<storage, read> positions: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> filtered: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> selected: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let point = positions[vertex];
    let least = least_fit(measures);
    if least >= 1.0 {
        filtered[vertex] = point;
        selected[vertex] = point;
        return;
    }
    let found = signs[vertex];
    let need = found.x + 2.0 * max(OUTLIERS - (found.y * found.y + 0.01) / max(found.z + 0.01, 0.01), 0.0);
    filtered[vertex] = vec4f(filtered[vertex].xyz, point.w * max(ramp(need, TAKEOVER), least));
    selected[vertex] = select(vec4f(), point, need > MARGIN || least > 0.0);
}
