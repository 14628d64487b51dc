//! The twin of `shaders/auto/square_bands.wgsl`.

use super::*;

kernel!(
    /// The power in each band. The first counts only its longest waves, where shape stands out most from noise.
    fn square_bands<S: Simd>(
        at: At<S, Vertices>,
        bands: In<PerVertex<Float4>>,
        blurred: In<PerVertex<Float4>>,
        powers: Out<PerVertex<Float4>>,
    ) {
        let (Vec4 { xyz, w }, first) = (bands.load(at), blurred.load(at).xyz.x);
        let [x, y, z] = per_side!(|i| [first * first, xyz.y * xyz.y, xyz.z * xyz.z][i].min(1e12));
        powers.store(at, vec4(vec3(x, y, z), (w * w).min(1e12)));
    }
);
