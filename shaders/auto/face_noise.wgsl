// The noise that each face is treated for. `vertex_noise` is its level, how far a vertex may move, the evidence of CAD,
// and one over its squared width, for `average_faces` to hand to the vertices.

// The twin explains the constants.
const STEP_LEVEL = 0.776;
const FARTHEST_EDGES = 200.0;

@group(0) @binding(0) var<uniform> request: Request;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> positions: array<vec4f>;
@group(0) @binding(4) var<storage, read> normals: array<vec4f>;
@group(0) @binding(5) var<storage, read> bands: array<vec4f>;
@group(0) @binding(6) var<storage, read> edge_means: array<vec4f>;
@group(0) @binding(7) var<storage, read_write> noise: array<f32>;
@group(0) @binding(8) var<storage, read_write> vertex_noise: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let face = element_of(invocation);
    if face >= sizes.faces { return; }
    let ids = vec3u(corners[cell(face, 0u, 3u)], corners[cell(face, 1u, 3u)], corners[cell(face, 2u, 3u)]);
    let local = local_noise(array(bands[ids.x], bands[ids.y], bands[ids.z]), array(edge_means[ids.x], edge_means[ids.y], edge_means[ids.z]));
    let p = array(positions[ids.x].xyz, positions[ids.y].xyz, positions[ids.z].xyz);
    let valid = normals[face].w > 0.0 && local.edge > 0.0;
    let edge = select(1.0, clamp(local.edge / measures.unit, 1e-6, 1e6), valid);
    let shortest = min(distance(p[0], p[1]), min(distance(p[1], p[2]), distance(p[2], p[0])));
    let cell_size = min(edge, max(1.0, 2.0 * shortest));

    var level = noise_level(measures, local.levels, local.whiteness, local.cad_evidence) * cell_size;
    let sparse = 0.005 * edge;
    let heights = vec2f(local.heights.x, local.heights.y / measures.unit) / measures.unit;
    let step = STEP_LEVEL * (heights.y + sparse * measures.step_height) / (heights.x + sparse);
    let bounded = mix(FARTHEST * level, level + 2.2 * step, measures.stepped);
    level = sqrt(level * level + measures.stepped * step * step);
    var width = measures.width;
    var least = request.least_level * cell_size;
    if request.width > 0.0 {
        width = clamp(request.width / (CREST * measures.unit * edge), 1.0, WIDEST);
        least = max(least, ASSUMED_SLOPE * (width - 1.0) * cell_size);
    }
    var max_shift = max(bounded, FARTHEST * least);
    level = max(level, least);
    if request.level >= 0.0 {
        level = measures.noise;
        max_shift = FARTHEST * level;
    }
    let added = request.added_level * cell_size * scanned(local.cad_evidence);
    level = f32(valid) * (request.strength * level + added);
    max_shift = f32(valid) * min(request.strength * max_shift + FARTHEST * added, FARTHEST_EDGES);
    width = min(width * request.widening, WIDEST);

    // Noise lengthens edges.
    let jitter = level / width;
    let actual = jitter / max(request.strength, 1.0);
    let scale = f32(valid) / max(edge * edge - 2.0 * actual * actual, 0.3 * edge * edge);
    noise[cell(face, POWER, NOISE_COLUMNS)] = clamp(jitter * jitter * scale, LEAST_POWER, MOST_POWER);
    noise[cell(face, SCALE, NOISE_COLUMNS)] = scale;
    noise[cell(face, JITTER, NOISE_COLUMNS)] = jitter;
    noise[cell(face, LOG_WIDTH, NOISE_COLUMNS)] = log(width);
    noise[cell(face, SHARPNESS, NOISE_COLUMNS)] = 1.0;
    vertex_noise[face] = vec4f(level, max_shift, local.cad_evidence, 1.0 / (width * width));
}
