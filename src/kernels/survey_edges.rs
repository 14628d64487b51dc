//! The twin of `shaders/survey_edges.wgsl`.

use super::common::*;

/// The squared difference below which two normals are the same but for rounding.
const COPLANAR: f32 = 4e-6;

kernel!(
    /// The share of each face's sides that are perfectly flat, whether it is on a border, and whether it counts.
    fn survey_edges<S: Simd>(
        at: At<S, Faces>,
        across: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        sides: Out<PerFace<Float4>>,
    ) {
        let own = normals.load(at);
        let (mut coplanar, mut open): (Float<S>, Float<S>) = (at.zero(), at.zero());
        for j in 0..3 {
            let other = face_of(across.load_column(at, j));
            let difference = normals.gather(other).xyz - own.xyz;
            let lone = other.eq(at.index());
            coplanar += (!lone & dot(difference, difference).lt(COPLANAR)).keep(at.splat(1.0 / 3.0));
            open += lone.keep(at.splat(1.0));
        }
        sides.store(at, own.w.gt(0.0).keep(vec4(vec3(coplanar, open, at.zero()), at.splat(1.0))));
    }
);
