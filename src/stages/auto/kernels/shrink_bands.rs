//! The twin of `shaders/auto/shrink_bands.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::*;

/// What the bands' powers say. Each is taken as its logarithm, in noise variances.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Shrinkage {
    /// The log odds that the second, third and fourth band are noise: what each power adds to them, then the intercepts.
    pub slopes: [Float4; 3],
    pub intercepts: [f32; 3],
    /// What the caller's strength adds to the logarithm of the noise's variance.
    pub log_strength: f32,
}

/// The powers of the first and the second band that show a feature. Noise alone has -3.7 and -4.6.
const FEATURE: [f32; 2] = [-2.4, -2.85];
/// A curved surface may have so much more in its second band. The fourth band shows one, between these powers.
const CURVED_ALLOWANCE: f32 = 0.45;
const CURVED: [f32; 2] = [-0.5, 1.5];
/// A spike or a fold counts for so many vertices, since it may be only one.
const LONE: f32 = 10.0;
/// Far below any noise that can be measured.
const LEAST_VARIANCE: f32 = 1e-10;

kernel!(
    /// Takes the noise's share of each band from the vertex's height, and gives the signs that this will not do.
    fn shrink_bands<S: Simd>(
        at: At<S, Vertices>,
        shrinkage: Constants<Shrinkage>,
        guide: Uniform<Guide>,
        measures: Uniform<Measures>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerVertex<Float4>>,
        folds: In<PerVertex<f32>>,
        bands: In<PerVertex<Float4>>,
        powers: In<PerVertex<Float4>>,
        filtered: Out<PerVertex<Float4>>,
        signs: Out<PerVertex<Float4>>,
    ) {
        let (point, Vec4 { xyz: normal, w: level }) = (positions.load(at), normals.load(at));
        let (band, power) = (bands.load(at), powers.load(at));
        let per_variance = level.mul_add(level, LEAST_VARIANCE).recip();
        let mut logs = [power.xyz.x, power.xyz.y, power.xyz.z, power.w];
        for log in &mut logs {
            *log = (*log * per_variance).max(1e-6).log();
        }
        let mut height = band.xyz.x;
        for (k, wave) in [band.xyz.y, band.xyz.z, band.w].into_iter().enumerate() {
            let mut log_odds = at.splat(shrinkage.intercepts[k]);
            for (log, slope) in logs.into_iter().zip(shrinkage.slopes[k]) {
                log_odds = (log - shrinkage.log_strength).mul_add(slope, log_odds);
            }
            height += wave / (1.0 + (-log_odds).max(-15.0).min(15.0).exp());
        }
        let height = height.min(FARTHEST * level).max(-FARTHEST * level);
        let shift = if guide.guided() { along_line(&guide, &measures, point.xyz, normal) } else { normal };
        filtered.store(at, vec4(shift.mul_add(height, point.xyz), at.zero()));

        let excess = (logs[0] - FEATURE[0]).max(logs[1] - FEATURE[1] - CURVED_ALLOWANCE * ramp(logs[3], CURVED));
        let stray = (band.xyz.x.abs() * per_variance.sqrt()).min(2.0 * FARTHEST);
        let feature = saturate(2.0 * excess).max(LONE * saturate(stray - FARTHEST).max(folds.load(at)));
        signs.store(at, vec4(vec3(feature, stray, stray * stray), at.zero()));
    }
);
