//! How the survey's findings become a level of noise. `shaders/survey/shared.wgsl` mirrors it.

use bytemuck::{Pod, Zeroable};

use super::*;

pub(crate) const HISTOGRAM: usize = 64;
/// One for each band. It has four bins an octave, then one for faces that have no neighbour or are left out.
pub(crate) type Histograms = Sums<{ 4 * HISTOGRAM }>;
/// Shifting a float by this leaves its exponent and two bits of its fraction, which number its bin.
pub(crate) const BIN_SHIFT: u32 = 21;
/// The first bin starts at 2⁻¹³ edge lengths, where single precision's rounding takes over.
pub(crate) const FIRST_BIN: u32 = (127 - 13) * 4;
pub(crate) const LONE_BIN: u32 = 62;
pub(crate) const LAST_BIN: u32 = FIRST_BIN + LONE_BIN - 1;

/// The squared difference below which two normals are the same but for rounding.
pub(crate) const PARALLEL: f32 = 1e-5;
/// The evidence between which a place comes to count as a CAD model. By chance a scan has up to 0.04.
const CAD_EVIDENCE: [f32; 2] = [0.05, 0.12];
/// A place is all shape if its second band is so many times what its first predicts, or its third so many times its
/// level. The second pair holds on a mesh whose quietest places look like shape themselves.
const SHAPE_GROWTH: [f32; 2] = [2.2, 12.0];
const CLEAN_GROWTH: [f32; 2] = [1.45, 3.3];
/// The same where the noise is plainly white.
const WHITE_GROWTH: [f32; 2] = [4.5, 25.0];
/// The heights' band over the first: a smooth shape stays below the first two of these, and a crease is above the last.
const AGREEING: [f32; 4] = [0.75, 0.92, 1.3, 1.7];
/// Less noise than this many edge lengths is reported as none.
pub(crate) const FAINTEST: f32 = 1e-3;
/// In widths of white noise: what the bands can tell, and what a caller may give.
pub(crate) const WIDEST_MEASURED: f32 = 8.0;
pub(crate) const WIDEST: f32 = 16.0;
/// The level, over the width, that bumps are taken to have if the caller gives only their width.
pub(crate) const ASSUMED_SLOPE: f32 = 0.15;

/// What the caller says about the noise.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Request {
    /// Its standard deviation in the caller's unit, or a negative number to measure it.
    pub level: f32,
    /// From crest to crest in the caller's unit, or 0 to measure it.
    pub width: f32,
    /// Scales the width.
    pub widening: f32,
}

/// What the survey found around a face.
pub(crate) struct LocalNoise<S: Simd> {
    /// The standard deviation, in the face's own edge lengths, of the white noise that would explain each band.
    pub levels: Vec3<S>,
    /// From 0 to 1 where the heights show as much noise as the first band does, which only white noise makes them.
    pub whiteness: Float<S>,
    /// The edge length in the caller's unit, or 0 if no corner has a neighbour.
    pub edge: Float<S>,
    /// The share of sides that suggest a CAD model.
    pub cad_evidence: Float<S>,
}

/// The lesser principal curvature of a triangle whose corners have the normals `n`: their gradient's determinant over
/// its norm. Creases, ridges and cylinders have none, and noise has.
#[inline(always)]
pub(crate) fn minor_curvature<S: Simd>(p: [Vec3<S>; 3], n: [Vec3<S>; 3], normal: Vec3<S>) -> Float<S> {
    let ([a, b], [u, v]) = ([p[1] - p[0], p[2] - p[0]], [n[1] - n[0], n[2] - n[0]]);
    let squares = dot(u, u) * dot(b, b) + dot(v, v) * dot(a, a);
    let major = squares - 2.0 * dot(u, v) * dot(a, b);
    dot(cross(u, v), normal).abs() / major.max(1e-6 * squares + 1e-36).sqrt()
}

#[inline(always)]
fn positive<S: Simd>(Vec4 { xyz, w }: Vec4<S>, most: f32) -> Vec4<S> {
    let [x, y, z] = per_side!(|i| [xyz.x, xyz.y, xyz.z][i].max(0.0).min(most));
    vec4(vec3(x, y, z), w.max(0.0).min(most))
}

/// Takes the mean over those of a face's corners that have neighbours.
#[inline(always)]
pub(crate) fn local_noise<S: Simd>(bands: [Vec4<S>; 3], edge_means: [Vec4<S>; 3]) -> LocalNoise<S> {
    let counted = per_side!(|j| edge_means[j].xyz.x.gt(0.0).keep(edge_means[j].w.splat(1.0)));
    let shares = per_side!(|j| counted[j] / (counted[0] + counted[1] + counted[2]).max(1.0));
    let curvatures = bands[0] * shares[0] + bands[1] * shares[1] + bands[2] * shares[2];
    let edge_mean =
        positive(edge_means[0] * shares[0] + edge_means[1] * shares[1] + edge_means[2] * shares[2], f32::MAX);
    let edge = edge_mean.xyz.x.gt(0.0).keep(edge_mean.xyz.x.max(1e-36).sqrt().recip());
    let agreement = curvatures.w / curvatures.xyz.x.max(1e-30);
    let whiteness = ramp(agreement, [AGREEING[0], AGREEING[1]]) - ramp(agreement, [AGREEING[2], AGREEING[3]]);
    LocalNoise { levels: positive(curvatures * edge, 1e3).xyz, whiteness, edge, cad_evidence: edge_mean.w }
}

#[inline(always)]
pub(crate) fn ramp<S: Simd>(value: Float<S>, [from, to]: [f32; 2]) -> Float<S> {
    saturate((value - from) / (to - from))
}

/// A constant's value between its two ends, such as where the surface is carved and where it is sharp.
#[inline(always)]
pub(crate) fn between<S: Simd>([from, to]: [f32; 2], share: Float<S>) -> Float<S> {
    share.mul_add(to - from, from)
}

/// From 1 in a scan to 0 in a CAD model.
#[inline(always)]
pub(crate) fn scanned<S: Simd>(cad_evidence: Float<S>) -> Float<S> {
    1.0 - ramp(cad_evidence, CAD_EVIDENCE)
}

/// The noise's standard deviation, in edge lengths, where the three finest bands have these levels. Shape only adds to
/// a band, so the least estimate is the best; and it fades where the bands grow as shape does.
#[inline(always)]
pub(crate) fn noise_level<S: Simd>(
    measures: &Measures,
    levels: Vec3<S>,
    whiteness: Float<S>,
    cad_evidence: Float<S>,
) -> Float<S> {
    let [first, second, third] =
        [levels.x * measures.gains[0] + 1e-9, levels.y * measures.gains[1] + 1e-9, levels.z + 1e-9];
    let level = first.min(second).min(third);
    let (clean, white) = (cad_evidence.splat(measures.clean), whiteness * (2.0 - measures.gains[0]).max(0.0));
    let limit = [
        mix(between([SHAPE_GROWTH[0], CLEAN_GROWTH[0]], clean), cad_evidence.splat(WHITE_GROWTH[0]), white),
        mix(between([SHAPE_GROWTH[1], CLEAN_GROWTH[1]], clean), cad_evidence.splat(WHITE_GROWTH[1]), white),
    ];
    let fine = (second / first).min(limit[0]);
    let coarse = (third / (level * limit[1])).min(1.0);
    let share = saturate((limit[0] * limit[0] - fine * fine) / (limit[0] * limit[0] - 1.0));
    level * share.sqrt() * (1.0 - coarse * coarse * coarse * coarse) * scanned(cad_evidence) * measures.trust
}
