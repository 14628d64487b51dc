// Each vertex's features, and four heights along its smoothed normal: under its ring, under the scan, under its ring
// where the state's first channel sees no crease, and under the planes of the last filtered normals.

// In edges. Among tiny faces a long one would give a height that drowns all others.
const TALLEST = 6.0;

@group(0) @binding(0) var<uniform> told: u32;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> near: array<vec4f>;
@group(0) @binding(3) var<storage, read> middle: array<vec4f>;
@group(0) @binding(4) var<storage, read> far: array<vec4f>;
@group(0) @binding(5) var<storage, read> state: array<f32>;
@group(0) @binding(6) var<storage, read_write> fans: array<f32>;
@group(0) @binding(7) var<storage, read_write> heights: array<vec4f>;
@group(0) @binding(8) var<storage, read_write> features: array<f32>;

fn set_features(vertex: u32, four: u32, value: vec4f) {
    let first = cell(vertex, 4u * four, 4u * VERTEX_FEATURES);
    features[first] = value.x;
    features[first + BUNDLE] = value.y;
    features[first + 2u * BUNDLE] = value.z;
    features[first + 3u * BUNDLE] = value.w;
}

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let vertex = element_of(invocation);
    if vertex >= sizes.vertices { return; }
    let normal = fan_vector(vertex, UP);
    let up = soft_unit(middle[vertex].xyz + 0.25 * normal, 1e-2);
    let scale = 1.0 / fan(vertex, SIZE);
    let umbrella = scale * fan_vector(vertex, UMBRELLA);
    let offset = scale * fan_vector(vertex, OFFSET);
    let misfit = scale * fan_vector(vertex, MISFIT);
    let height = dot(umbrella, up);
    let smoothness = sigmoid(2.0 * state[cell(vertex, 0u, 4u * STATE)]);
    let four = vec4f(height, dot(offset, up), height * smoothness, dot(misfit, up));
    heights[vertex] = clamp(four, vec4f(-TALLEST), vec4f(TALLEST));
    set_fan_vector(vertex, UP, up);

    let valence = fan(vertex, VALENCE);
    let area = min(fan(vertex, AREA) * scale * scale / max(valence, 1.0), HUGE);
    let noise = min(measures.noise * scale, 4.0);
    set_features(vertex, 0u, vec4f(
        level(square(normal - near[vertex].xyz), 1e-5),
        level(square(near[vertex].xyz - middle[vertex].xyz), 1e-5),
        level(square(middle[vertex].xyz - far[vertex].xyz), 1e-5),
        level(max(1.0 - square(far[vertex].xyz), 0.0), 1e-5),
    ));
    set_features(vertex, 1u, vec4f(
        fan(vertex, SPREAD),
        middle[vertex].w,
        far[vertex].w,
        level(square(umbrella - height * up), 1e-3),
    ));
    set_features(vertex, 2u, vec4f(
        level(square(offset), 1e-4),
        level(square(offset - dot(offset, up) * up), 1e-4),
        level(square(misfit), 1e-5),
        level(0.01 * area * area, 1e-6),
    ));
    set_features(vertex, 3u, vec4f(
        min(valence - fan(vertex, SPOKES), 3.0),
        12.0 / (valence + 2.0) - 1.5,
        f32(told),
        f32(told) * level(noise * noise, 1e-5),
    ));
}
