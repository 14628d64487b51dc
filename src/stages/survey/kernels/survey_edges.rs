//! The twin of `shaders/survey/survey_edges.wgsl`.

use super::*;

/// The squared turn of the normal from which a side is sharp: about 6°.
const SHARP: f32 = 0.01;
/// The cosine of the steepest riser, five cells high. An upright one counts only as the side of a cube.
const STEEPEST_RISER: f32 = 0.2;
/// Faces whose areas differ by less than this share may be cells of one grid.
const EQUAL_AREAS: f32 = 0.02;
/// The shares between which coplanar faces come to suggest a CAD model.
const UNEQUAL_AREAS: [f32; 2] = [0.06, 0.2];

kernel!(
    with corner;
    /// Sorts each face's sides into sharp ones, which may be steps, and coplanar ones, which suggest a CAD model.
    fn survey_edges<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        sides: Out<PerSide<Float4>>,
    ) {
        let own = normals.load(at);
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let edges = per_side!(|j| p[previous(j)] - p[next(j)]);
        let squares = dot(edges[0], edges[0]) + dot(edges[1], edges[1]) + dot(edges[2], edges[2]);
        let thinness = saturate(1.0 - 8.0 * own.w / squares.max(1e-30));
        for j in 0..3 {
            let other = face_of(across.load_column(at, j));
            let theirs = normals.gather(other);
            let turn = theirs.xyz - own.xyz;
            let unequal = (theirs.w - own.w).abs() / theirs.w.max(own.w).max(1e-30);
            let riser =
                dot(theirs.xyz, own.xyz).gt(unequal.lt(EQUAL_AREAS).select(at.splat(-0.05), at.splat(STEEPEST_RISER)));
            let sharp = vec4(riser.keep(theirs.xyz), dot(edges[next(j)], theirs.xyz).abs());
            let coplanar = !other.eq(at.index()) & dot(turn, turn).lt(PARALLEL);
            let flat = vec4(at.zero(), coplanar.keep(-thinness.max(ramp(unequal, UNEQUAL_AREAS))));
            sides.store_column(at, j, dot(turn, turn).gt(SHARP).select(sharp, flat));
        }
    }
);
