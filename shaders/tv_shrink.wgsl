// The weights w_e, the P-subproblem and the multipliers z_P, then the next right-hand side.
// Each face keeps its own copy of its sides' z_P / ρ₁, so P is never stored.

@group(0) @binding(0) var<uniform> coefficients: Coefficients;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> normals: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> duals: array<f32>;
@group(0) @binding(4) var<storage, read_write> system: array<f32>;

fn dual(face: u32, first: u32) -> vec3f {
    let at = cell(face, first, TV_DUALS);
    return vec3f(duals[at], duals[at + BLOCK], duals[at + 2u * BLOCK]);
}

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    var right_side = dual(face, TV_DATA);
    let threshold = duals[cell(face, TV_THRESHOLD, TV_DUALS)];
    for (var j = 0u; j < 3u; j++) {
        let turn = normals[face_of(across[cell(face, j, 3u)])].xyz - normals[face].xyz;
        let x = turn + dual(face, 3u * j);
        let w_e = exp(max(-0.5 * dot(turn, turn) / (coefficients.sigma_e * coefficients.sigma_e), -40.0));
        // Soft shrinkage leaves P = (1 - taken) x, and the rest is the multiplier.
        let taken = min(w_e * threshold * inverseSqrt(max(dot(x, x), 1e-20)), 1.0);
        duals[cell(face, 3u * j, TV_DUALS)] = taken * x.x;
        duals[cell(face, 3u * j + 1u, TV_DUALS)] = taken * x.y;
        duals[cell(face, 3u * j + 2u, TV_DUALS)] = taken * x.z;
        right_side += system[cell(face, TV_WEIGHTS + j, TV_SYSTEM)] * (2.0 * taken - 1.0) * x;
    }
    system[cell(face, TV_RIGHT_SIDE, TV_SYSTEM)] = right_side.x;
    system[cell(face, TV_RIGHT_SIDE + 1u, TV_SYSTEM)] = right_side.y;
    system[cell(face, TV_RIGHT_SIDE + 2u, TV_SYSTEM)] = right_side.z;
}
