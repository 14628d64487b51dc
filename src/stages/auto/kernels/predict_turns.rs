//! The twin of `shaders/auto/predict_turns.wgsl`.

use super::*;

/// The squared curvature, in the face's scale, beyond which no mesh can resolve it.
const SHARPEST: f32 = 30.0;

/// A symmetric tensor, kept as its diagonal and its xy, xz and yz, times `v`.
#[inline(always)]
fn apply<S: Simd>(diagonal: Vec3<S>, mixed: Vec3<S>, v: Vec3<S>) -> Vec3<S> {
    vec3(
        dot(vec3(diagonal.x, mixed.x, mixed.y), v),
        dot(vec3(mixed.x, diagonal.y, mixed.z), v),
        dot(vec3(mixed.y, mixed.z, diagonal.z), v),
    )
}

kernel!(
    with side_edge, spread_moments;
    /// Spreads curvature once more, and gives the turn that it predicts from each centroid to the middle of each side.
    /// `faint` is the logarithm of the squared curvature, in noise powers, of which half is kept: carved, then sharp.
    fn predict_turns<S: Simd>(
        at: At<S, Faces>,
        faint: Constants<[f32; 2]>,
        across: In<PerSide<u32>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        sides: In<PerFace<f32, SIDES>>,
        moments: In<PerFace<Float4, 2>>,
        half_turns: Out<PerSide<Float4>>,
    ) {
        let [first, second] = spread_moments(at, across, sides, moments);
        let (Vec4 { xyz: diagonal, w: area }, Vec4 { xyz: mixed, w: roughness }) =
            (first.components(), second.components());
        let (per_area, scale) = (area.recip(), noise.load_column(at, SCALE).max(1e-12));
        let (diagonal, mixed) = (diagonal * per_area, mixed * per_area);
        let squared = (dot(mixed, mixed).mul_add(2.0, dot(diagonal, diagonal)) / scale).min(1e12);
        let faint = between(*faint, noise.load_column(at, SHARPNESS)).exp() * noise.load_column(at, POWER);
        let kept = squared / (squared * squared).mul_add(SHARPEST.recip(), squared + faint);
        let middles = to_middles(sides.load_vec3(at, EDGES), sides.load_vec3(at, EDGES + 3));
        let (a, b) = (kept * apply(diagonal, mixed, middles[0]), kept * apply(diagonal, mixed, middles[1]));
        half_turns.store_column(at, 0, vec4(a, roughness * per_area));
        half_turns.store_column(at, 1, vec4(b, roughness * per_area));
        half_turns.store_column(at, 2, vec4(-1.0 * a - b, roughness * per_area));
    }
);
