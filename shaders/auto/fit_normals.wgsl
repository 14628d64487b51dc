// Sets up each normal's equation for the vertices as they stand, and sweeps it once: the normal is drawn to its face's
// and to its neighbours'. `earlier` holds the planes of the sweep before, and takes the new ones.

@group(0) @binding(0) var<uniform> momentum: f32;
@group(0) @binding(1) var<storage, read> corners: array<u32>;
@group(0) @binding(2) var<storage, read> across: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> terms: array<f32>;
@group(0) @binding(5) var<storage, read> planes: array<vec4f>;
@group(0) @binding(6) var<storage, read_write> earlier: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> equations: array<f32>;
@group(0) @binding(8) var<storage, read_write> pushes: array<vec4f>;

fn term(face: u32, column: u32) -> f32 { return terms[cell(face, column, TERMS)]; }

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let facet = facet_at(face);
    let bias = vec3f(term(face, BIAS), term(face, BIAS + 1u), term(face, BIAS + 2u));
    var draws = facet.area_vector * term(face, TERM_SCALE) - bias;
    set_equation(face, TARGET, draws);
    set_equation(face, CENTROID, facet.centroid);
    var stiffness = 0.0;
    for (var j = 0u; j < 3u; j++) {
        let weight = term(face, STIFFNESS + j);
        draws += weight * planes[face_of(across[cell(face, j, 3u)])].xyz;
        stiffness += weight;
        equations[cell(face, STIFFNESS + j, EQUATION)] = weight;
    }
    let normal = relax_normal(draws, stiffness, planes[face].xyz, earlier[face].xyz, momentum);
    earlier[face] = place(face, facet, normal, term(face, TERM_JITTER), planes[face]);
}
