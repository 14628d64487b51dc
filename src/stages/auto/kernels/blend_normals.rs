//! The twin of `shaders/auto/blend_normals.wgsl`.

use super::*;

kernel!(
    /// Takes each normal from that of the finished face to the fit's, by the fit's share.
    fn blend_normals<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        original: In<PerFace<Float4>>,
        filtered: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        normals: InOut<PerFace<Float4>>,
    ) {
        let own = measure_triangle(per_side!(|j| positions.gather(corners.load_column(at, j)))).normal;
        let shares = per_side!(|j| filtered.gather(corners.load_column(at, j)).w);
        let (share, fitted) = (shares[0].min(shares[1]).min(shares[2]), normals.load(at).xyz);
        let blended = share.gt(0.0).select(unit_vector((own - fitted).mul_add(1.0 - share, fitted)), own);
        normals.store(at, original.load(at).w.gt(0.0).keep(vec4(blended, at.zero())));
    }
);
