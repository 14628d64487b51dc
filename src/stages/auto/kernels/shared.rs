//! What the default method's kernels share. `shaders/auto/shared.wgsl` mirrors it.

use bytemuck::{Pod, Zeroable};

use super::*;
use crate::schedule::DomainType;

/// Columns of a face's noise. Its power is its squared slope: its variance over its squared width in lengths. The scale
/// is one over the squared edge length nearby, or 0 if the face is left out. The jitter is how far the noise moves a
/// vertex from the next. The sharpness is from 0 for a carved surface to 1 for smooth pieces that meet in creases.
pub(crate) const POWER: usize = 0;
pub(crate) const SCALE: usize = 1;
pub(crate) const JITTER: usize = 2;
pub(crate) const LOG_WIDTH: usize = 3;
pub(crate) const SHARPNESS: usize = 4;
pub(crate) const NOISE_COLUMNS: usize = 5;
pub(crate) const LEAST_POWER: f32 = 1e-8;
pub(crate) const MOST_POWER: f32 = 4.0;

/// Columns of a fit's memory: the turn of the normal that curvature predicts across each side, then the mean square of
/// the turns that it does not. While a round sets its weights, the actual turns stand in place of the predicted ones.
pub(crate) const ROUGHNESS: usize = 9;
pub(crate) const BENDS: usize = 10;
/// Columns of a face's sides in a round: how freely curvature spreads over each, then the vectors of the first two.
pub(crate) const EDGES: usize = 3;
pub(crate) const SIDES: usize = 9;
/// The least roughness, in noise powers, which bounds the weights on a perfect plane.
pub(crate) const SMOOTHEST: f32 = 1e-4;

/// Columns of a round's terms: the weight of each side, the face's scale and jitter, and the part of the normal's
/// equation that curvature explains.
pub(crate) const STIFFNESS: usize = 0;
pub(crate) const TERM_SCALE: usize = 3;
pub(crate) const TERM_JITTER: usize = 4;
pub(crate) const BIAS: usize = 5;
pub(crate) const TERMS: usize = 8;

/// ADMM's terms begin likewise, and go on with α / ρ₁, 1 / 2σ_e², and z_P / ρ₁ on each side.
pub(crate) const THRESHOLD: usize = 5;
pub(crate) const FALLOFF: usize = 6;
pub(crate) const DUAL: usize = 7;
pub(crate) const CREASES: usize = 16;

/// Columns of a normal's equation, which holds until the vertices move: the weight of each side, what else draws the
/// normal, and the face's centroid.
pub(crate) const TARGET: usize = 3;
pub(crate) const CENTROID: usize = 6;
pub(crate) const EQUATION: usize = 9;

/// Columns of what holds a vertex: its scanned position, the variance of its noise, how far it may move, its number of
/// faces, and one over the squared width of its noise.
pub(crate) const ORIGIN: usize = 0;
pub(crate) const VARIANCE: usize = 3;
pub(crate) const MAX_SHIFT: usize = 4;
pub(crate) const FACES: usize = 5;
pub(crate) const NARROWNESS: usize = 6;
pub(crate) const HOLDS: usize = 7;

/// No vertex moves by more than so many times the noise, spikes aside.
pub(crate) const FARTHEST: f32 = 5.0;

/// The widths of noise between which the fit takes over from the linear filter, whose bands are set for white noise.
const WHITE: [f32; 2] = [1.07, 1.12];
/// Likewise its heaviness: under more, a crease no longer stands out in the bands.
const LIGHT: [f32; 2] = [1.0, 1.25];

/// The share that the fit has everywhere.
#[inline(always)]
pub(crate) fn least_fit<S: Simd, D: DomainType>(at: At<S, D>, measures: &Measures) -> Float<S> {
    let (wide, heavy) = (ramp(at.splat(measures.treated_width), WHITE), ramp(at.splat(measures.heaviness), LIGHT));
    wide.max(heavy).max((10.0 * measures.stepped).min(1.0))
}

/// The move along a vertex's line that raises it by 1 along `normal`.
#[inline(always)]
pub(crate) fn along_line<S: Simd>(guide: &Guide, measures: &Measures, point: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    let line = line_of(guide, measures, point);
    let cosine = dot(line, normal);
    line * (cosine / (cosine * cosine).max(GRAZING))
}

/// The vertices' friction falls by this power of the noise's width, so that their sweeps reach as far.
pub(crate) const FRICTION_EXPONENT: f32 = 1.0;

/// The log odds that the surface is sharp are `intercept`, plus each other field times the logarithm of what it names.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Odds {
    pub intercept: f32,
    pub curvature: f32,
    pub misfit: f32,
    pub roughness: f32,
    pub power: f32,
    pub width: f32,
    pub heaviness: f32,
}

impl Odds {
    pub const CERTAIN: Self =
        Self { intercept: 100.0, curvature: 0.0, misfit: 0.0, roughness: 0.0, power: 0.0, width: 0.0, heaviness: 0.0 };
}

/// A face's own normal counts for this share of its sides' weights, which stills a chequered wave.
const NORMAL_DAMPING: f32 = 0.08;
/// The sides' weight that halves the momentum. A normal that follows only its own face would overshoot with it, and
/// the vertices would swing after.
const SLACK: f32 = 1.81;

/// A Jacobi step with momentum that takes a normal along the sum of all that `draws` it.
#[inline(always)]
pub(crate) fn relax_normal<S: Simd>(
    at: At<S, Faces>,
    draws: Vec3<S>,
    stiffness: Float<S>,
    own: Vec3<S>,
    earlier: InOut<PerFace<Float4>>,
    momentum: f32,
) -> Vec3<S> {
    let relaxed = own.mul_add(stiffness.mul_add(NORMAL_DAMPING, 0.01), draws);
    if momentum == 0.0 {
        return unit_vector(relaxed);
    }
    let share = momentum * stiffness / stiffness.mul_add(1.0 + momentum, SLACK);
    unit_vector(earlier.load(at).xyz.mul_add(-share * length(relaxed), relaxed))
}

/// The share of curvature that spreads over a side with no crease.
pub(crate) const SPREAD_RATE: f32 = 0.32;

/// A face's moments of curvature, averaged with its neighbours'.
#[inline(always)]
pub(crate) fn spread_moments<S: Simd>(
    at: At<S, Faces>,
    across: In<PerSide<u32>>,
    sides: In<PerFace<f32, SIDES>>,
    moments: In<PerFace<Float4, 2>>,
) -> [Quads<S>; 2] {
    let shares = sides.load_three(at, 0);
    let stays = 1.0 - shares[0] - shares[1] - shares[2];
    let [mut first, mut second] = [moments.load_quads(at, 0) * stays, moments.load_quads(at, 1) * stays];
    for (j, share) in shares.into_iter().enumerate() {
        let other = face_of(across.load_column(at, j));
        first = moments.gather_quads(other, 0).mul_add(share, first);
        second = moments.gather_quads(other, 1).mul_add(share, second);
    }
    [first, second]
}

/// From a face's centroid to the middle of each side, given the vectors of the first two sides.
#[inline(always)]
pub(crate) fn to_middles<S: Simd>(a: Vec3<S>, b: Vec3<S>) -> [Vec3<S>; 3] {
    let (first, second) = (b.mul_add(2.0, a) * (-1.0 / 6.0), a.mul_add(2.0, b) * (1.0 / 6.0));
    [first, second, -1.0 * (first + second)]
}

/// A face's plane: its normal, and in `w` its distance from the origin. The lowest bit of that says whether the face
/// pushes its corners, so that a vertex learns all from one gather.
#[inline(always)]
pub(crate) fn plane_of<S: Simd>(normal: Vec3<S>, centroid: Vec3<S>, pushing: Uint<S>) -> Vec4<S> {
    // The bit would turn a zero into a denormal number, which a GPU may flush.
    vec4(normal, ((dot(normal, centroid) + 1e-15).to_bits() & !1 | pushing & 1).as_float())
}

#[inline(always)]
pub(crate) fn any_pushing<S: Simd>(bits: Uint<S>) -> bool {
    (bits & 1).eq(1).any()
}

/// A face, from its corners.
pub(crate) struct Facet<S: Simd> {
    /// From the first corner to the others.
    arms: [Vec3<S>; 2],
    pub centroid: Vec3<S>,
    /// Along the normal, and twice as long as the area.
    pub area_vector: Vec3<S>,
}

/// How far from folding a face is kept, in proportion to the noise.
const CLEARANCE: f32 = 0.5;
/// How hard a face that is too thin pushes.
const UNFOLDING: f32 = 1.36;
/// The doubled area, over the sum of the squared sides, that is never too thin. Equilateral is 0.29.
const WELL_SHAPED: f32 = 0.15;

impl<S: Simd> Facet<S> {
    #[inline(always)]
    pub fn new(at: At<S, Faces>, corners: In<PerSide<u32>>, positions: In<PerVertex<Float4>>) -> Self {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let arms @ [a, b] = [p[1] - p[0], p[2] - p[0]];
        Self { arms, centroid: (a + b).mul_add(1.0 / 3.0, p[0]), area_vector: fused_cross(a, b) }
    }

    /// Returns the face's plane. If it is folded, or thinner than the noise, it also pushes its corners apart. `pushes`
    /// is written only where that is so or was so `before`, and stays zero elsewhere.
    #[inline(always)]
    pub fn place(
        &self,
        at: At<S, Faces>,
        normal: Vec3<S>,
        jitter: Float<S>,
        before: Vec4<S>,
        pushes: Seldom<Out<PerSide<Float4>>>,
    ) -> Vec4<S> {
        let ([a, b], facing) = (self.arms, dot(self.area_vector, normal));
        let (squares, clearance) = (2.0 * (dot(a, a - b) + dot(b, b)), CLEARANCE * jitter);
        // Seen along the normal the sides can only be shorter, so this passes over no face that pushes.
        let thin = (facing * facing.abs()).lt(clearance * clearance * squares);
        let mut pushing = at.zero();
        if thin.any() || any_pushing(before.w.to_bits()) {
            let (u, v) = (dot(normal, a), dot(normal, b));
            let sides = (squares - 2.0 * u.mul_add(u - v, v * v)).max(1e-20);
            let push = UNFOLDING * saturate(((WELL_SHAPED * sides).min(clearance * sides.sqrt()) - facing) / sides);
            let (along_a, along_b) = (fused_cross(push * normal, a), fused_cross(push * normal, b));
            pushes.store_column(at, 0, vec4(along_b - along_a, at.zero()));
            pushes.store_column(at, 1, vec4(-1.0 * along_b, at.zero()));
            pushes.store_column(at, 2, vec4(along_a, at.zero()));
            pushing = (push * dot(normal, normal)).gt(0.0).keep(at.zero::<Uint<S>>() + 1);
        }
        plane_of(normal, self.centroid, pushing)
    }
}
