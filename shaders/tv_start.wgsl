// Sets up first-order ADMM in each face's own scale, and starts it from the faces' normals.

// The twin documents the fields.
struct Alpha { base: f32, per_noise: f32 }

@group(0) @binding(0) var<uniform> alpha: Alpha;
@group(0) @binding(1) var<uniform> coefficients: Coefficients;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> across: array<u32>;
@group(0) @binding(4) var<storage, read> positions: array<vec4f>;
@group(0) @binding(5) var<storage, read> noise: array<f32>;
@group(0) @binding(6) var<storage, read_write> system: array<f32>;
@group(0) @binding(7) var<storage, read_write> duals: array<f32>;
@group(0) @binding(8) var<storage, read_write> normals: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> earlier: array<vec4f>;

fn corner(face: u32, j: u32) -> vec3f { return positions[corners[cell(face, j, 3u)]].xyz; }

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    var p = array(corner(face, 0u), corner(face, 1u), corner(face, 2u));
    let scale = noise[cell(face, SCALE, NOISE_COLUMNS)];
    var data = 0.5 * coefficients.lambda * scale * cross(p[1] - p[0], p[2] - p[0]);
    var total = 0.0;
    for (var j = 0u; j < 3u; j++) {
        let open = face_of(across[cell(face, j, 3u)]) == face;
        let weight = select(coefficients.rho1 * length(p[previous(j)] - p[next(j)]) * sqrt(scale), 0.0, open);
        total += weight;
        system[cell(face, TV_WEIGHTS + j, TV_SYSTEM)] = weight;
        system[cell(face, TV_RIGHT_SIDE + j, TV_SYSTEM)] = data[j];
        duals[cell(face, TV_DATA + j, TV_DUALS)] = data[j];
    }
    system[cell(face, TV_INVERSE, TV_SYSTEM)] = 1.0 / max(length(data) + (1.0 + TV_DAMPING) * total, 1e-12);
    for (var column = 0u; column < TV_DATA; column++) {
        duals[cell(face, column, TV_DUALS)] = 0.0;
    }
    let local_alpha = alpha.base + alpha.per_noise * sqrt(noise[cell(face, POWER, NOISE_COLUMNS)]);
    duals[cell(face, TV_THRESHOLD, TV_DUALS)] = local_alpha / coefficients.rho1;
    normals[face] = vec4f(unit_vector(data), f32(scale > 0.0));
    earlier[face] = vec4f();
}
