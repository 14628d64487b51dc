// Applies the mask, the fixed boundary and the cap on displacement to a method's positions.

// `cap` is in the caller's unit.
struct MoveLimits { cap: f32, share: f32, fixed_boundary: u32 }

const ROUNDING = 2.4e-7;

@group(0) @binding(0) var<uniform> limits: MoveLimits;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> rows: array<u32>;
@group(0) @binding(3) var<storage, read> links: array<u32>;
@group(0) @binding(4) var<storage, read> across: array<u32>;
@group(0) @binding(5) var<storage, read> normals: array<vec4f>;
@group(0) @binding(6) var<storage, read> mask: array<f32>;
@group(0) @binding(7) var<storage, read> original: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> positions: array<vec4f>;

fn open_side(face: u32, j: u32) -> bool { return face_of(across[cell(face, j, 3u)]) == face; }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let start = original[vertex];
    var freedom = limits.share * mask[vertex] * start.w;
    if limits.fixed_boundary != 0u {
        for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
            let face = face_of(links[link]);
            let j = side_of(links[link]);
            if normals[face].w > 0.0 && (open_side(face, next(j)) || open_side(face, previous(j))) { freedom = 0.0; }
        }
    }
    let moved = positions[vertex].xyz - start.xyz;
    let shift = select(vec3f(), freedom * moved, in_range(bitcast<vec3u>(moved)));
    // Leave room for the rounding of the coordinates that the shift is added to.
    let rounding = ROUNDING * (largest_component(start.xyz) + largest_component(measures.centre) / measures.unit);
    let cap = max(min(limits.cap, 1e18 * measures.unit) / measures.unit * (1.0 - 4.0 * ROUNDING) - rounding, 0.0);
    positions[vertex] = vec4f(start.xyz + shift * min(1.0, cap / max(length(shift), 1e-18)), start.w);
}
