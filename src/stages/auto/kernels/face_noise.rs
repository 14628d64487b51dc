//! The twin of `shaders/auto/face_noise.wgsl`.

use super::*;

/// Steps are treated as noise of this share of their height. That is more than their true error, which the bound on
/// each move makes safe.
const STEP_LEVEL: f32 = 0.776;
/// No vertex moves by more than so many edge lengths, whatever noise the caller gives.
const FARTHEST_EDGES: f32 = 200.0;

kernel!(
    /// The noise that each face is treated for, in mean edge lengths.
    fn face_noise<S: Simd>(
        at: At<S, Faces>,
        request: Constants<Request>,
        measures: Uniform<Measures>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        bands: In<PerVertex<Float4>>,
        edge_means: In<PerVertex<Float4>>,
        noise: Out<PerFace<f32, NOISE_COLUMNS>>,
        vertex_noise: Out<PerFace<Float4>>,
    ) {
        let vertices = corners.load_three(at, 0);
        let local =
            local_noise(per_side!(|j| bands.gather(vertices[j])), per_side!(|j| edge_means.gather(vertices[j])));
        let p = per_side!(|j| positions.gather(vertices[j]).xyz);
        let valid = normals.load(at).w.gt(0.0) & local.edge.gt(0.0);
        let edge = valid.select((local.edge / measures.unit).max(1e-6).min(1e6), at.splat(1.0));
        // Noise is a length: a long sliver among small faces has no more of it than they have.
        let shortest = length(p[0] - p[1]).min(length(p[1] - p[2])).min(length(p[2] - p[0]));
        let cell_size = edge.min((2.0 * shortest).max(1.0));

        let level = noise_level(&measures, local.levels, local.whiteness, local.cad_evidence) * cell_size;
        // Far from any step, the mesh's own height stands in.
        let sparse = 0.005 * edge;
        let heights = [local.heights[0] / measures.unit, local.heights[1] / measures.unit / measures.unit];
        let step = STEP_LEVEL * (heights[1] + sparse * measures.step_height) / (heights[0] + sparse);
        let bounded = mix(FARTHEST * level, level + 2.2 * step, at.splat(measures.stepped));
        let level = (level * level + measures.stepped * step * step).sqrt();
        let (mut width, mut least) = (at.splat(measures.width), request.least_level * cell_size);
        if request.width > 0.0 {
            width = (request.width / (CREST * measures.unit * edge)).max(1.0).min(WIDEST);
            least = least.max(ASSUMED_SLOPE * (width - 1.0) * cell_size);
        }
        let (mut level, mut max_shift) = (level.max(least), bounded.max(FARTHEST * least));
        if request.level >= 0.0 {
            (level, max_shift) = (at.splat(measures.noise), at.splat(FARTHEST * measures.noise));
        }
        let added = request.added_level * cell_size * scanned(local.cad_evidence);
        let level = valid.keep(request.strength * level + added);
        let max_shift = valid.keep((request.strength * max_shift + FARTHEST * added).min(FARTHEST_EDGES));
        let width = (width * request.widening).min(WIDEST);

        // Noise lengthens edges.
        let jitter = level / width;
        let actual = jitter / request.strength.max(1.0);
        let scale = valid.keep((edge * edge - 2.0 * actual * actual).max(0.3 * edge * edge).recip());
        noise.store_column(at, POWER, (jitter * jitter * scale).max(LEAST_POWER).min(MOST_POWER));
        noise.store_column(at, SCALE, scale);
        noise.store_column(at, JITTER, jitter);
        noise.store_column(at, LOG_WIDTH, width.log());
        noise.store_column(at, SHARPNESS, at.splat(1.0));
        vertex_noise.store(at, vec4(vec3(level, max_shift, local.cad_evidence), (width * width).recip()));
    }
);
