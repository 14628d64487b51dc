// The rest of an ADMM iteration: N = X / |X|, the P- and Q-subproblems, the multipliers and the weights.
// These are the paper's equations (26), (28), (29), (18) and (19), with D and D² from (4) and (12).
// D N on side j is the neighbour's normal less the face's own, so the two faces of an edge hold opposite copies of P.
// D² N on the line to corner j is the sum of D N on the two sides that meet there. P and Q are not kept: the next
// right-hand side needs only the flux through each side. With `soft`, Q shrinks as P does, which is the HO model.

@group(0) @binding(0) var<uniform> soft: u32;
@group(0) @binding(1) var<uniform> coefficients: Coefficients;
@group(0) @binding(2) var<uniform> solver: Solver;
@group(0) @binding(3) var<storage, read> across: array<u32>;
@group(0) @binding(4) var<storage, read> lengths: array<f32>;
@group(0) @binding(5) var<storage, read> x: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> normals: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> duals: array<f32>;
@group(0) @binding(8) var<storage, read_write> flux: array<vec4f>;
@group(0) @binding(9) var<storage, read_write> sums: array<vec4f>;

fn dual(face: u32, first: u32) -> vec3f {
    let at = cell(face, first, DUALS);
    return vec3f(duals[at], duals[at + BUNDLE], duals[at + 2u * BUNDLE]);
}

fn set_dual(face: u32, first: u32, value: vec3f) {
    let at = cell(face, first, DUALS);
    duals[at] = value.x;
    duals[at + BUNDLE] = value.y;
    duals[at + 2u * BUNDLE] = value.z;
}

fn soft_shrink(v: vec3f, threshold: f32) -> vec3f {
    return v * max(0.0, 1.0 - threshold * inverseSqrt(max(dot(v, v), 1e-30)));
}

fn first_difference(face: u32, j: u32, own: vec3f) -> vec3f {
    let neighbour = face_of(across[cell(face, j, 3u)]);
    return select(unit_vector(x[neighbour].xyz) - own, vec3f(), neighbour == face);
}

// Returns len(e) (ρ₁ P − z_P).
fn update_edge(face: u32, j: u32, difference: vec3f) -> vec3f {
    let c = coefficients;
    let weight = cell(face, WEIGHT_E + j, DUALS);
    let shifted = difference + dual(face, DUAL_P + 3u * j);
    let p = soft_shrink(shifted, duals[weight] * (c.alpha / c.rho1));
    set_dual(face, DUAL_P + 3u * j, shifted - p);
    duals[weight] = exp(-dot(difference, difference) * (0.5 / (c.sigma_e * c.sigma_e)));
    return c.rho1 * lengths[cell(face, j, 6u)] * (p - (shifted - p));
}

// Returns len(l) (ρ₂ Q − z_Q).
fn update_line(face: u32, j: u32, difference: vec3f) -> vec3f {
    let c = coefficients;
    let weight = cell(face, WEIGHT_L + j, DUALS);
    let shifted = difference + dual(face, DUAL_Q + 3u * j);
    let threshold = duals[weight] * (c.beta / c.rho2);
    var q = select(vec3f(), shifted, dot(shifted, shifted) > threshold * threshold);
    if soft != 0u { q = soft_shrink(shifted, threshold); }
    set_dual(face, DUAL_Q + 3u * j, shifted - q);
    let ratio = dot(difference, difference) / (c.sigma_l * c.sigma_l);
    duals[weight] = exp(-0.5 * ratio * ratio);
    return c.rho2 * lengths[cell(face, 3u + j, 6u)] * (q - (shifted - q));
}

@compute @workgroup_size(SUM_GROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    let chunk = chunk_of(group);
    if chunk >= chunk_count() || solver.converged > 0.0 { return; }
    var sum = vec4f();
    for (var face = chunk * CHUNK + lane; face < chunk_end(chunk); face += SUM_GROUP) {
        let own = unit_vector(x[face].xyz);
        let last = normals[face];
        normals[face] = vec4f(own, last.w);
        sum += vec4f(dot(own - last.xyz, own - last.xyz), f32(last.w > 0.0), 0.0, 0.0);

        let d = array(first_difference(face, 0u, own), first_difference(face, 1u, own), first_difference(face, 2u, own));
        let lines = array(
            update_line(face, 0u, d[1] + d[2]),
            update_line(face, 1u, d[2] + d[0]),
            update_line(face, 2u, d[0] + d[1]),
        );
        // Each of an edge's two faces carries half of its flux.
        flux[3u * face] = vec4f(0.5 * update_edge(face, 0u, d[0]) + lines[1] + lines[2], 0.0);
        flux[3u * face + 1u] = vec4f(0.5 * update_edge(face, 1u, d[1]) + lines[2] + lines[0], 0.0);
        flux[3u * face + 2u] = vec4f(0.5 * update_edge(face, 2u, d[2]) + lines[0] + lines[1], 0.0);
    }
    sum = group_sum(lane, sum);
    if lane == 0u { sums[chunk] = sum; }
}
