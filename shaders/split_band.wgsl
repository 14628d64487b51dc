// One level of the noise pyramid: the height that smoothing took off, and the power of the level before.
// A level's heights ride in `w` through the next level's smoothing. What that takes off them is free of curvature.
// `gain` makes the power of white noise its variance. The newest power goes in front.

@group(0) @binding(0) var<uniform> gain: f32;
@group(0) @binding(1) var<storage, read> normals: array<vec4f>;
@group(0) @binding(2) var<storage, read> before: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> after: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> powers: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(at: Invocation) {
    let vertex = element_of(at);
    if vertex >= sizes.vertices { return; }
    let removed = before[vertex] - after[vertex];
    powers[vertex] = vec4f(gain * removed.w * removed.w, powers[vertex].xyz);
    after[vertex].w = dot(removed.xyz, normals[vertex].xyz);
}
