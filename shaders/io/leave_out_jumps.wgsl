// Leaves out the faces that span a jump in depth along the vertices' lines.

// The twin explains it.
const JUMP = 10.0;

@group(0) @binding(0) var<uniform> guide: Guide;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> normals: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let line = line_of(guide, measures, (corner(face, 0u).xyz + corner(face, 1u).xyz + corner(face, 2u).xyz) / 3.0);
    var deep = 0.0;
    var wide = 0.0;
    for (var j = 0u; j < 3u; j++) {
        let edge = corner(face, next(j)).xyz - corner(face, j).xyz;
        deep = max(deep, abs(dot(edge, line)));
        wide = max(wide, length(cross(edge, line)));
    }
    if deep > JUMP * wide { normals[face] = vec4f(); }
}
