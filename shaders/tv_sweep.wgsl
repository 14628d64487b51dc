// A sweep of the N-subproblem by over-relaxed Jacobi. It needs no dot product, so tiles agree.
// `earlier` holds the solution of the sweep before, and takes the new one.

// The twin documents the fields.
struct Sweep { relaxation: f32, last: u32 }

@group(0) @binding(0) var<uniform> sweep: Sweep;
@group(0) @binding(1) var<storage, read> across: array<u32>;
@group(0) @binding(2) var<storage, read> system: array<f32>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> earlier: array<vec4f>;

fn entry(face: u32, column: u32) -> f32 { return system[cell(face, column, TV_SYSTEM)]; }

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    let own = normals[face];
    var sum = vec3f(entry(face, TV_RIGHT_SIDE), entry(face, TV_RIGHT_SIDE + 1u), entry(face, TV_RIGHT_SIDE + 2u));
    for (var j = 0u; j < 3u; j++) {
        let other = normals[face_of(across[cell(face, j, 3u)])].xyz;
        sum += entry(face, TV_WEIGHTS + j) * (other + TV_DAMPING * own.xyz);
    }
    let before = earlier[face].xyz;
    let solution = before + sweep.relaxation * (sum * entry(face, TV_INVERSE) - before);
    earlier[face] = vec4f(select(solution, unit_vector(solution), sweep.last != 0u), own.w);
}
