//! The twin of `shaders/auto/blend_normals.wgsl`.

use super::*;

kernel!(
    /// Each face's filtered normal: its own, changed by a share of what the first sweeps did to it, and by a share of
    /// what the rest did.
    fn blend_normals<S: Simd>(
        at: At<S, Faces>,
        blends: In<PerFace<f32, 2>>,
        vectors: In<PerFace<Float4>>,
        near: In<PerFace<Float4>>,
        far: In<PerFace<Float4>>,
        normals: Out<PerFace<Float4>>,
    ) {
        let [own, near, far] = per_side!(|k| soft_unit([vectors, near, far][k].load(at).xyz, 1e-12));
        let blended =
            (far - near).mul_add(blends.load_column(at, 1), (near - own).mul_add(blends.load_column(at, 0), own));
        normals.store(at, vec4(soft_unit(blended, 1e-4), at.zero()));
    }
);
