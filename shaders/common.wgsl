// Goes before every shader. src/stages/common.rs is its twin, and src/schedule/buffer.rs has the same layouts.

const BUNDLE = 16u;
const CHUNK = 1024u;
// The workgroup of a kernel that has one invocation for each element.
const GROUP = 256u;
// The workgroup of a kernel that sums: it takes a chunk of faces, or all the chunks' sums.
const SUM_GROUP = 64u;

// Elements in each domain, padding included.
struct Sizes { faces: u32, vertices: u32, links: u32, sources: u32, owned_faces: u32 }
@group(0) @binding(15) var<uniform> sizes: Sizes;

// Where the vertices are in one of the caller's buffers, in 32-bit words.
struct Placement { offset: u32, stride: u32, count: u32 }

// Of the whole mesh. The twin documents the fields.
struct Measures {
    noise: f32,
    width: f32,
    treated_width: f32,
    degenerate_faces: f32,
    centre: vec3f,
    unit: f32,
    gains: vec2f,
    clean: f32,
    trust: f32,
    stepped: f32,
    step_height: f32,
    padding: vec2f,
}

// The line on which a vertex at p may move has the direction `offset + by_position * p`, in the caller's unit.
struct Guide { offset: vec3f, by_position: f32 }

// A line that meets the surface at a smaller squared cosine than this counts as if at this one.
const GRAZING = 0.1;

fn guided(guide: Guide) -> bool { return guide.by_position != 0.0 || any(guide.offset != vec3f()); }

// The unit direction of a vertex's line, or zero if it has none.
fn line_of(guide: Guide, measures: Measures, point: vec3f) -> vec3f {
    let ray = guide.offset + guide.by_position * (point * measures.unit + measures.centre);
    return unit_vector(ray / max(largest_component(ray), 1e-30));
}

// Of the angle between a vector and a unit one; 1 if the vector is zero.
fn squared_cosine(v: vec3f, unit: vec3f) -> f32 { return (dot(v, unit) * dot(v, unit) + 1e-24) / (dot(v, v) + 1e-24); }

// Workgroups are dispatched in rows of this many, since one dimension takes too few. The width is fixed because naga's
// HLSL gives `num_workgroups` no value outside the entry point.
const FOLD = 8u;

// Entry points take each built-in by itself: to Tint, a struct that holds the lane makes the group's id non-uniform.
fn chunk_of(group: vec3u) -> u32 { return group.y * FOLD + group.x; }
fn element_of(invocation: vec3u) -> u32 { return invocation.y * FOLD * GROUP + invocation.x; }
fn chunk_count() -> u32 { return (sizes.faces + CHUNK - 1u) / CHUNK; }
fn chunk_end(chunk: u32) -> u32 { return min((chunk + 1u) * CHUNK, sizes.faces); }

// Where a column of an element is in a field of scalars. The columns of a field of vec4f are side by side.
fn cell(element: u32, column: u32, columns: u32) -> u32 {
    return (element / BUNDLE * columns + column) * BUNDLE + element % BUNDLE;
}

// A side or a corner has the id 4 * face + j. Side j is opposite corner j.
fn id_of(face: u32, j: u32) -> u32 { return 4u * face + j; }
fn face_of(id: u32) -> u32 { return id >> 2u; }
fn side_of(id: u32) -> u32 { return id & 3u; }
fn side_cell(id: u32) -> u32 { return cell(face_of(id), side_of(id), 3u); }
fn side_vector(id: u32) -> u32 { return 3u * face_of(id) + side_of(id); }
fn next(j: u32) -> u32 { return select(j + 1u, 0u, j == 2u); }
fn previous(j: u32) -> u32 { return select(j - 1u, 2u, j == 0u); }

var<workgroup> group_values: array<vec4f, SUM_GROUP>;

// The sum over a workgroup, in a fixed order. Only lane 0 gets it.
fn group_sum(lane: u32, value: vec4f) -> vec4f {
    group_values[lane] = value;
    workgroupBarrier();
    var sum = vec4f();
    if lane == 0u {
        for (var other = 0u; other < SUM_GROUP; other++) {
            sum += group_values[other];
        }
    }
    return sum;
}

// Whether each coordinate is below 2^59, so that areas stay finite. It reads bits, as a comparison with NaN may be
// optimised away.
fn in_range(bits: vec3u) -> bool { return all((bits & vec3u(0x7fffffffu)) < vec3u(0x5d000000u)); }

// `normalize`, but finite for a tiny vector and zero for zero.
fn unit_vector(v: vec3f) -> vec3f { return v * inverseSqrt(max(dot(v, v), 1e-30)); }

fn largest_component(v: vec3f) -> f32 { return max(abs(v.x), max(abs(v.y), abs(v.z))); }

struct Triangle { normal: vec3f, area: f32, perimeter: f32, valid: bool }

// A triangle is left out if a corner is, or if it is so thin that its normal is only rounding.
fn measure_triangle(a: vec4f, b: vec4f, c: vec4f) -> Triangle {
    // Edges are brought near 1 first, so that nothing underflows in a tiny unit.
    let size = max(max(largest_component(b.xyz - a.xyz), largest_component(c.xyz - a.xyz)), 1e-30);
    let u = (b.xyz - a.xyz) / size;
    let v = (c.xyz - a.xyz) / size;
    let normal = cross(u, v);
    let doubled = length(normal);
    if a.w * b.w * c.w > 0.0 && doubled > 1e-6 {
        let perimeter = size * (length(u) + length(v) + length(v - u));
        return Triangle(normal / doubled, max(0.5 * doubled * size * size, 1e-20), perimeter, true);
    }
    return Triangle();
}
