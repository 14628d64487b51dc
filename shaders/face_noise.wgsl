// The noise that each face is treated for, in the face's own scale.

@group(0) @binding(0) var<uniform> strength: f32;
@group(0) @binding(1) var<uniform> measures: Measures;
@group(0) @binding(2) var<storage, read> corners: array<u32>;
@group(0) @binding(3) var<storage, read> normals: array<vec4f>;
@group(0) @binding(4) var<storage, read> local: array<f32>;
@group(0) @binding(5) var<storage, read_write> noise: array<f32>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let face = element_of(at);
    if face >= sizes.faces { return; }
    var sum = vec2f();
    for (var j = 0u; j < 3u; j++) {
        let vertex = corners[cell(face, j, 3u)];
        sum += vec2f(local[cell(vertex, VARIANCE, LOCAL)], local[cell(vertex, SQUARED_LENGTH, LOCAL)]);
    }
    let variance = sum.x / 3.0 * noise_gain(measures, strength);
    let squared_length = sum.y / 3.0 / (measures.unit * measures.unit);
    let scale = select(0.0, 1.0 / max(squared_length, 1e-12), normals[face].w > 0.0 && squared_length > 0.0);
    noise[cell(face, POWER, NOISE_COLUMNS)] = clamp(variance * scale, LEAST_POWER, MOST_POWER);
    noise[cell(face, SCALE, NOISE_COLUMNS)] = scale;
    noise[cell(face, JITTER, NOISE_COLUMNS)] = sqrt(variance) / measures.colour;
}
