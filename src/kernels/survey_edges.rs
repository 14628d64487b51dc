//! The twin of `shaders/survey_edges.wgsl`.

use super::common::*;

/// The squared difference below which two normals are the same but for rounding.
const COPLANAR: f32 = 4e-6;
/// The doubt that flat sides raise: a depth camera's terraces have them too.
const FLAT_SIDES: f32 = 0.1;
/// The further doubt if the face is a sliver, as in a tessellated drawing.
const FLAT_SLIVERS: f32 = 8.0;

kernel!(
    /// How much each face suggests a drawing and not a scan, how many of its sides are open, and whether it counts.
    fn survey_edges<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        sides: Out<PerFace<Float4>>,
    ) {
        let own = normals.load(at);
        let [mut coplanar, mut open] = [at.splat(0.0); 2];
        for j in 0..3 {
            let other = face_of(across.load_column(at, j));
            let difference = normals.gather(other).xyz - own.xyz;
            let lone = other.eq(at.index());
            coplanar += (!lone & dot(difference, difference).lt(COPLANAR)).keep(at.splat(1.0 / 3.0));
            open += lone.keep(at.splat(1.0));
        }
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let edges = per_side!(|j| p[previous(j)] - p[next(j)]);
        let squares = dot(edges[0], edges[0]) + dot(edges[1], edges[1]) + dot(edges[2], edges[2]);
        let thinness = (1.0 - 4.0 * dot(cross(edges[0], edges[1]), own.xyz) / squares.max(1e-30)).max(0.0).min(1.0);
        let doubt = coplanar * (FLAT_SIDES + FLAT_SLIVERS * thinness * thinness);
        sides.store(at, own.w.gt(0.0).keep(vec4(vec3(doubt, open, at.zero()), at.splat(1.0))));
    }
);
