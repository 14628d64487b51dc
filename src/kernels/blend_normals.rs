//! The twin of `shaders/blend_normals.wgsl`.

use super::common::*;

kernel!(
    /// The filtered normals of the two fits, mixed as their positions are.
    fn blend_normals<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        blended: In<PerVertex<Float4>>,
        gentle: In<PerFace<Float4>>,
        sharp: In<PerFace<Float4>>,
        normals: Out<PerFace<Float4>>,
    ) {
        let shares = per_side!(|j| blended.gather(corners.load_column(at, j)).w);
        let (share, gentle) = ((shares[0] + shares[1] + shares[2]) / 3.0, gentle.load(at));
        normals.store(at, vec4(unit_vector(gentle.xyz + share * (sharp.load(at).xyz - gentle.xyz)), gentle.w));
    }
);
