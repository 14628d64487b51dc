// The weights w_e, the P-subproblem and the multipliers z_P: the paper's equations (18), (26) and (29). Then, as in
// fit_normals, a sweep of the N-subproblem. Each face keeps its own copy of its sides' z_P / ρ₁, so P is never stored.

// The twin documents the fields.
struct Continuation { threshold: f32, falloff: f32 }

@group(0) @binding(0) var<uniform> continuation: Continuation;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> planes: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> creases: array<f32>;
@group(0) @binding(6) var<storage, read_write> swept: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> equations: array<f32>;
@group(0) @binding(8) var<storage, read_write> pushes: array<vec4f>;

fn term(face: u32, column: u32) -> f32 { return creases[cell(face, column, CREASES)]; }

fn set_crease(face: u32, column: u32, value: vec3f) {
    creases[cell(face, column, CREASES)] = value.x;
    creases[cell(face, column + 1u, CREASES)] = value.y;
    creases[cell(face, column + 2u, CREASES)] = value.z;
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let facet = facet_at(face);
    let own = planes[face];
    var aim = facet.area_vector * term(face, TERM_SCALE);
    var neighbours = vec3f();
    var stiffness = 0.0;
    for (var j = 0u; j < 3u; j++) {
        let theirs = planes[face_of(across[cell(face, j, 3u)])].xyz;
        let turn = theirs - own.xyz;
        let dual = DUAL + 3u * j;
        let x = turn + vec3f(term(face, dual), term(face, dual + 1u), term(face, dual + 2u));
        let w_e = exp(max(-continuation.falloff * term(face, FALLOFF) * dot(turn, turn), -40.0));
        // Soft shrinkage leaves P = (1 - taken) x, and the rest is the multiplier.
        let taken = min(w_e * continuation.threshold * term(face, THRESHOLD) * inverseSqrt(max(dot(x, x), 1e-20)), 1.0);
        set_crease(face, dual, taken * x);
        let weight = term(face, STIFFNESS + j);
        aim += weight * (2.0 * taken - 1.0) * x;
        neighbours += weight * theirs;
        stiffness += weight;
        equations[cell(face, STIFFNESS + j, EQUATION)] = weight;
    }
    set_equation(face, TARGET, aim);
    set_equation(face, CENTROID, facet.centroid);
    let normal = relax_normal(aim + neighbours, stiffness, own.xyz, vec3f(), 0.0);
    swept[face] = place(face, facet, normal, term(face, TERM_JITTER), own);
}
