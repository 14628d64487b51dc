override SIDE: u32;

struct Stored { colour: array<f32, 3>, position: array<f32, 3>, normal: array<f32, 3> }
@group(0) @binding(0) var<storage, read_write> vertices: array<Stored>;

// A dome and a flat-topped pyramid on a plate. The normal is left at zero.
@compute @workgroup_size(64)
fn generate(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= SIDE * SIDE { return; }
    let spacing = 2.0 / f32(SIDE);
    let at = vec2f(f32(id.x % SIDE), f32(id.x / SIDE)) * spacing - 1.0;
    let dome = 0.3 - 1.3 * dot(at - vec2f(0.4, -0.4), at - vec2f(0.4, -0.4));
    let pyramid = min(0.3, 0.5 - max(abs(at.x + 0.4), abs(at.y - 0.4)));
    let height = max(0.0, max(dome, pyramid));
    let colour = mix(vec3f(0.45, 0.55, 0.7), vec3f(0.9, 0.6, 0.3), height / 0.3);
    let position = array(at.x, at.y, height + 0.2 * spacing * gaussian(id.x));
    vertices[id.x] = Stored(array(colour.r, colour.g, colour.b), position, array(0.0, 0.0, 0.0));
}

struct Varying {
    @builtin(position) clip: vec4f,
    @location(0) colour: vec3f,
    @location(1) position: vec3f,
    @location(2) normal: vec3f,
}

@vertex
fn place(@location(0) colour: vec3f, @location(1) position: vec3f, @location(2) normal: vec3f) -> Varying {
    let turned = vec2f(0.87 * position.x - 0.5 * position.y, 0.5 * position.x + 0.87 * position.y);
    let clip = vec4f(0.7 * turned.x, 0.62 * turned.y + 0.7 * position.z, 0.5 + 0.2 * (turned.y - position.z), 1.0);
    return Varying(clip, colour, position, normal);
}

// Shades with the vertex normals where there are any, and else face by face.
@fragment
fn shade(point: Varying) -> @location(0) vec4f {
    let facet = cross(dpdy(point.position), dpdx(point.position));
    let normal = normalize(select(facet, point.normal, dot(point.normal, point.normal) > 0.0));
    return vec4f(point.colour * (0.1 + 0.9 * max(dot(normal, normalize(vec3f(-0.7, -0.1, 0.7))), 0.0)), 1.0);
}
