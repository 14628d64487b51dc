// Each face's curvature tensor and roughness, both times its area, and how freely they spread over each side.
// The tensor is the gradient of the normal by the divergence theorem. Roughness is the mean square of what it leaves
// unexplained. The first column of `moments` is the diagonal and the area; the second, xy, xz, yz and the roughness.

// The twin documents the fields.
struct Outliers { crease: vec2f, stray: f32, falloff: f32 }

@group(0) @binding(0) var<uniform> outliers: Outliers;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> noise: array<f32>;
@group(0) @binding(6) var<storage, read_write> bends: array<f32>;
@group(0) @binding(7) var<storage, read_write> moments: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> sides: array<f32>;

fn bend(face: u32, column: u32) -> f32 { return bends[cell(face, column, BENDS)]; }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let p = array(corner(face, 0u).xyz, corner(face, 1u).xyz, corner(face, 2u).xyz);
    var edges = array(p[2] - p[1], p[0] - p[2], p[1] - p[0]);
    let normal = normals[face].xyz;
    let expected = bend(face, ROUGHNESS) + SMOOTHEST * noise[cell(face, POWER, NOISE_COLUMNS)];
    let sharpness = noise[cell(face, SHARPNESS, NOISE_COLUMNS)];
    let crease = exp(mix(outliers.crease.x, outliers.crease.y, sharpness));
    var diagonal = vec3f();
    var mixed = vec3f();
    var roughness = vec2f();
    for (var j = 0u; j < 3u; j++) {
        let other = face_of(across[cell(face, j, 3u)]);
        let predicted = vec3f(bend(face, 3u * j), bend(face, 3u * j + 1u), bend(face, 3u * j + 2u));
        let whole = normals[other].xyz - normal;
        let surprise = whole - predicted;
        let squared = dot(surprise, surprise);
        let creased = min(squared / (crease * expected), 1e6);
        let trust = select(exp(-outliers.falloff * sharpness * dot(whole, whole)) / (1.0 + creased * creased), 0.0, other == face);
        sides[cell(face, j, SIDES)] = SPREAD_RATE * trust;
        sides[cell(face, EDGES + j, SIDES)] = edges[0][j];
        sides[cell(face, EDGES + 3u + j, SIDES)] = edges[1][j];
        bends[cell(face, 3u * j, BENDS)] = whole.x;
        bends[cell(face, 3u * j + 1u, BENDS)] = whole.y;
        bends[cell(face, 3u * j + 2u, BENDS)] = whole.z;
        let weight = 1.0 / (1.0 + min(squared / (outliers.stray * expected), 1e6));
        roughness += weight * weight * vec2f(squared, 1.0);
        let turn = predicted + trust * surprise;
        let outward = cross(edges[j], normal);
        diagonal += turn * outward;
        mixed += turn.xxy * outward.yzz + turn.yzz * outward.xxy;
    }
    let scale = noise[cell(face, SCALE, NOISE_COLUMNS)];
    let area = max(dot(cross(edges[0], edges[1]), normal), 0.0) + 0.01 / select(1.0, scale, scale > 0.0);
    moments[2u * face] = vec4f(diagonal, area);
    moments[2u * face + 1u] = vec4f(0.5 * mixed, area * roughness.x / roughness.y);
}
