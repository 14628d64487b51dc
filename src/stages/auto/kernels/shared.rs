//! What the default's kernels share. `shaders/auto/shared.wgsl` mirrors it.

use super::*;

/// The channels of a vertex's state, and of a side's.
pub(crate) const STATE: usize = 32;
pub(crate) const SIDE: usize = 8;
/// Six levels of four kinds of height are mixed into bands.
pub(crate) const LEVELS: usize = 24;
pub(crate) const BANDS: usize = 16;
pub(crate) const VERTEX_FEATURES: usize = 16;
pub(crate) const SIDE_FEATURES: usize = 8;
/// What a round decides for each vertex.
pub(crate) const OUTPUTS: usize = 32;

pub(crate) type State = PerVertex<f32, STATE>;
/// What a vertex tells its sides, and its faces.
pub(crate) type ForSides = PerVertex<Float4, 2>;
pub(crate) type ForFaces = PerVertex<Float4>;

/// The other corners of each link's face, and the first of them again if the edge to it has two faces. Where there is
/// no such vertex, it names the link's own.
pub(crate) type Rim = Field<Links, u32, 3>;
pub(crate) const AHEAD: usize = 0;
pub(crate) const BEHIND: usize = 1;
pub(crate) const SPOKE: usize = 2;

/// What each vertex's faces show.
pub(crate) type Fans = PerVertex<f32, 17>;
/// Their mean normal, and later the direction in which heights are measured.
pub(crate) const UP: usize = 0;
/// The way to the middle of the ring, back to the scan, and to the planes of the last filtered normals.
pub(crate) const UMBRELLA: usize = 3;
pub(crate) const OFFSET: usize = 6;
pub(crate) const MISFIT: usize = 9;
/// The level of the normals' variance.
pub(crate) const SPREAD: usize = 12;
/// Twice the faces' area.
pub(crate) const AREA: usize = 13;
/// About the length of an edge.
pub(crate) const SIZE: usize = 14;
/// The number of faces, and of edges that have two.
pub(crate) const VALENCE: usize = 15;
pub(crate) const SPOKES: usize = 16;

/// Of the scan: the level of the turn at each side, that of its length, and one over the square of the face's size.
pub(crate) type SideFeatures = PerFace<f32, 7>;
pub(crate) const SCANNED_TURNS: usize = 0;
pub(crate) const LENGTHS: usize = 3;
pub(crate) const INVERSE_AREA: usize = 6;

/// A ratio is held below this, so that its square stays finite.
pub(super) const HUGE: f32 = 1e12;

/// The share of its full speed at which a pass diffuses.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Pace {
    pub least: f32,
    /// What the square of the noise's width adds, beyond that of white noise.
    pub by_width: f32,
}

impl Pace {
    #[inline(always)]
    pub fn at(self, measures: &Measures) -> f32 {
        (self.least + self.by_width * (measures.treated_width * measures.treated_width - 1.0).max(0.0)).min(1.0)
    }
}

/// A logarithm that is 0 at a square of 0.01, and flat below `floor`.
#[inline(always)]
pub(super) fn level<S: Simd>(square: Float<S>, floor: f32) -> Float<S> {
    (square + floor).scaled_log(0.25, 1.15)
}

#[inline(always)]
pub(super) fn square<S: Simd>(v: Vec3<S>) -> Float<S> {
    dot(v, v)
}

/// A vector whose square is near `softness` comes out shorter than 1, so that a sum that cancels does no harm.
#[inline(always)]
pub(super) fn soft_unit<S: Simd>(v: Vec3<S>, softness: f32) -> Vec3<S> {
    v * (square(v) + softness).inverse_sqrt()
}

#[inline(always)]
pub(super) fn sigmoid<S: Simd>(x: Float<S>) -> Float<S> {
    (1.0 + (-x).exp()).recip()
}

#[inline(always)]
pub(super) fn four<S: Simd>(Vec4 { xyz, w }: Vec4<S>) -> [Float<S>; 4] {
    [xyz.x, xyz.y, xyz.z, w]
}

#[inline(always)]
pub(super) fn from_four<S: Simd>(values: &[Float<S>]) -> Vec4<S> {
    vec4(vec3(values[0], values[1], values[2]), values[3])
}

/// Adds the output of two layers to each vertex's state. They take two runs of inputs, and then the state.
#[inline(always)]
pub(super) fn update_state<S: Simd, const INPUTS: usize>(
    at: At<S, Vertices>,
    hidden: &Layer<INPUTS, STATE>,
    change: &Layer<STATE, STATE>,
    (first, second): (&impl Channels<S>, &impl Channels<S>),
    state: InOut<State>,
) {
    let mut rectified = [at.splat(0.0); STATE];
    hidden.each_output(
        at,
        (first, second, &(at, state)),
        #[inline(always)]
        |k, sum| rectified[k] = sum.max(0.0),
    );
    change.each_output(
        at,
        (&rectified, &[], &[]),
        #[inline(always)]
        |k, sum| state.store_column(at, k, state.load_column(at, k) + sum),
    );
}
