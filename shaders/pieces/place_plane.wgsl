// For a shader that binds `pushes`, and has `corner`.

fn facet_at(face: u32) -> Facet {
    let first = corner(face, 0u).xyz;
    let a = corner(face, 1u).xyz - first;
    let b = corner(face, 2u).xyz - first;
    return Facet(a, b, first + (a + b) / 3.0, cross(a, b));
}

const CLEARANCE = 0.5;
const UNFOLDING = 1.36;
const WELL_SHAPED = 0.15;

// Returns a face's plane, and stores the push on each of its corners, unless that was zero `before` and still is.
fn place(face: u32, facet: Facet, normal: vec3f, jitter: f32, before: vec4f) -> vec4f {
    let a = facet.a - dot(normal, facet.a) * normal;
    let b = facet.b - dot(normal, facet.b) * normal;
    let sides = max(2.0 * (dot(a, a - b) + dot(b, b)), 1e-20);
    let safe = min(WELL_SHAPED * sides, CLEARANCE * jitter * sqrt(sides));
    let push = UNFOLDING * saturate((safe - dot(facet.area_vector, normal)) / sides);
    let pushing = push * dot(normal, normal) > 0.0;
    if pushing || is_pushing(before) {
        let along_a = push * cross(normal, a);
        let along_b = push * cross(normal, b);
        pushes[3u * face] = vec4f(along_b - along_a, 0.0);
        pushes[3u * face + 1u] = vec4f(-along_b, 0.0);
        pushes[3u * face + 2u] = vec4f(along_a, 0.0);
    }
    return plane_of(normal, facet.centroid, pushing);
}

