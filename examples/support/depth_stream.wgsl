override WIDTH: u32;
override HEIGHT: u32;

// A position, then the frame's number: an attribute of the camera's own, which planish leaves alone.
@group(0) @binding(0) var<storage, read_write> points: array<vec4u>;

// A depth camera, in metres, looks at the corner of a room with a swelling that drifts. Two holes move across it.
@compute @workgroup_size(64)
fn generate(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= WIDTH * HEIGHT { return; }
    let frame = points[id.x].w + 1u;
    let time = f32(frame) / 30.0;
    let ray = (vec2f(f32(id.x % WIDTH), f32(id.x / WIDTH)) - 0.5 * vec2f(f32(WIDTH), f32(HEIGHT))) / f32(WIDTH);
    let swelling = max(0.0, 0.1 - 3.0 * pow(distance(ray, vec2f(0.4 * time - 0.2, 0.1)), 2.0));
    let depth = 2.0 / (1.0 + 0.7 * abs(ray.x)) - swelling + 0.4 / f32(WIDTH) * gaussian(frame * WIDTH * HEIGHT + id.x);
    let in_hole = distance(ray, vec2f(time - 0.5, -0.2)) < 0.06 || distance(ray, vec2f(0.25, 0.4 - 0.8 * time)) < 0.04;
    let not_a_number = vec3u(0x7fc00000u);
    points[id.x] = vec4u(select(bitcast<vec3u>(vec3f(ray, 1.0) * depth), not_a_number, in_hole), frame);
}
