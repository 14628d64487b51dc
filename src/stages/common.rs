//! What every twin imports. `shaders/common.wgsl` mirrors the structs, constants and functions.

use bytemuck::{Pod, Zeroable};

use crate::Options;
pub(super) use crate::schedule::{
    Faces, Field, Float4, Links, One, PerFace, PerLink, PerSide, PerSource, PerVertex, Placement, Record, Rows,
    Sources, Strided, Sums, Vertices,
};
pub(super) use crate::simd::at::At;
pub(super) use crate::simd::functions::*;
pub(super) use crate::simd::indices::{Index, face_of, side_of};
pub(super) use crate::simd::quads::Quads;
pub(super) use crate::simd::twin::{Constants, Table, Uniform, kernel};
pub(super) use crate::simd::types::*;
pub(super) use crate::simd::view::{In, InOut, Out};

/// The WGSL that goes before every shader.
pub(super) const COMMON: &str = include_str!("../../shaders/common.wgsl");

/// The edges from one crest of white noise to the next. Widths count in this unit.
pub(super) const CREST: f32 = 3.2;

/// Of the whole mesh.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Measures {
    /// The median standard deviation of the noise, in mean edge lengths.
    pub noise: f32,
    /// How many times as wide as white noise it is.
    pub width: f32,
    /// The same, once the caller's strength has widened it.
    pub treated_width: f32,
    pub degenerate_faces: f32,
    /// The mean of the faces' centroids, in the caller's unit.
    pub centre: [f32; 3],
    /// The mean edge length, in the caller's unit.
    pub unit: f32,
    /// How much stronger the noise is in the third band than in the first and the second: 1 for white noise.
    pub gains: [f32; 2],
    /// From 0 to 1 for a mesh whose quietest places look like shape.
    pub clean: f32,
    /// From 0 for a mesh that is too coarse to tell noise from shape, to 1.
    pub trust: f32,
    /// From 0 to 1 for a mesh that a grid has left in steps.
    pub stepped: f32,
    /// Their height, in mean edge lengths.
    pub step_height: f32,
    /// Shaders align the struct to 16 bytes.
    pub padding: [f32; 2],
}

impl Measures {
    /// For a solve that needs none: positions stay as they are given.
    pub fn neutral() -> Self {
        Self { unit: 1.0, ..Self::default() }
    }

    /// From crest to crest, where the caller's unit is `unit` long; 0 if there is no noise.
    pub fn noise_width(&self, unit: f64) -> f64 {
        if self.noise > 0.0 { f64::from(CREST * self.width) * f64::from(self.unit) * unit } else { 0.0 }
    }

    /// Likewise, if there are steps.
    pub fn step_height(&self, unit: f64) -> Option<f64> {
        (self.stepped > 0.0).then(|| f64::from(self.step_height) * f64::from(self.unit) * unit)
    }
}

/// The line on which a vertex at `p` may move has the direction `offset + by_position * p`, in the caller's unit. All
/// zero leaves it free.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Guide {
    pub offset: [f32; 3],
    pub by_position: f32,
}

impl Guide {
    /// The lines that vertices keep to, for positions that are taken from `centre` and divided by `unit`.
    pub fn new(options: &Options, centre: [f64; 3], unit: f64) -> Self {
        let (offset, by_position): ([f64; 3], f64) = match (options.along, options.toward) {
            (Some(along), _) => (along, 0.0),
            // Halves, so that the difference stays finite.
            (_, Some(toward)) => (std::array::from_fn(|axis| 0.5 * centre[axis] - 0.5 * toward[axis]), 0.5 * unit),
            _ => return Self::default(),
        };
        // Only the direction counts, so scale it into the range of f32.
        let largest = offset.iter().fold(by_position, |largest, x| largest.max(x.abs()));
        Self { offset: offset.map(|x| (x / largest) as f32), by_position: (by_position / largest) as f32 }
    }

    #[inline(always)]
    pub fn guided(&self) -> bool {
        self.by_position != 0.0 || self.offset != [0.0; 3]
    }
}

/// A line that meets the surface at a smaller squared cosine than this counts as if at this one.
pub(super) const GRAZING: f32 = 0.1;

/// The unit direction of a vertex's line, or zero if it has none.
#[inline(always)]
pub(super) fn line_of<S: Simd>(guide: &Guide, measures: &Measures, point: Vec3<S>) -> Vec3<S> {
    let along = [point.x, point.y, point.z];
    let [x, y, z] =
        per_side!(|i| guide.offset[i] + guide.by_position * (along[i] * measures.unit + measures.centre[i]));
    unit_vector(vec3(x, y, z) / largest_component(vec3(x, y, z)).max(1e-30))
}

/// Of the angle between a vector and a unit one; 1 if the vector is zero.
#[inline(always)]
pub(super) fn squared_cosine<S: Simd>(v: Vec3<S>, unit: Vec3<S>) -> Float<S> {
    (dot(v, unit) * dot(v, unit) + 1e-24) / (dot(v, v) + 1e-24)
}

#[inline(always)]
pub(super) fn id_of<S: Simd>(face: Uint<S>, j: usize) -> Uint<S> {
    (face << 2) + j as u32
}

/// A side or a corner of a face: the same in all lanes, or one in each.
pub(super) trait Side: Copy {
    fn next(self) -> Self;
}

impl Side for usize {
    #[inline(always)]
    fn next(self) -> usize {
        (self + 1) % 3
    }
}

impl<S: Simd> Side for Uint<S> {
    #[inline(always)]
    fn next(self) -> Self {
        self.lt(2).keep(self + 1)
    }
}

#[inline(always)]
pub(super) fn next<J: Side>(j: J) -> J {
    j.next()
}

#[inline(always)]
pub(super) fn previous<J: Side>(j: J) -> J {
    j.next().next()
}

/// The mean of four values over each vertex's neighbours, or its own if it has none.
#[inline(always)]
pub(super) fn ring_mean<S: Simd, const N: usize>(
    at: At<S, Vertices>,
    rows: In<Rows>,
    ring: In<PerLink<u32>>,
    shares: In<PerVertex<f32>>,
    values: In<PerVertex<Float4, N>>,
    column: u32,
) -> Quads<S> {
    // A link that names the vertex itself adds nothing, once its own value is taken off for every link.
    let (mut sum, mut links): (Quads<S>, f32) = (at.zero(), 0.0);
    for link in rows.links(at) {
        sum += values.gather_quads(ring.load(link), column);
        links += 1.0;
    }
    let own = values.load_quads(at, column as usize);
    own.mul_add(-links, sum).mul_add(shares.load(at), own)
}

/// Whether each coordinate is below 2^59, so that areas stay finite.
#[inline(always)]
pub(super) fn in_range<S: Simd>(v: Vec3<S>) -> Bool<S> {
    v.x.abs().to_bits().max(v.y.abs().to_bits()).max(v.z.abs().to_bits()).lt(0x5d00_0000)
}

/// `normalize`, but finite for a tiny vector and zero for zero.
#[inline(always)]
pub(super) fn unit_vector<S: Simd>(v: Vec3<S>) -> Vec3<S> {
    v * dot(v, v).max(1e-30).inverse_sqrt()
}

#[inline(always)]
pub(super) fn largest_component<S: Simd>(v: Vec3<S>) -> Float<S> {
    v.x.abs().max(v.y.abs()).max(v.z.abs())
}

pub(super) struct Triangle<S: Simd> {
    pub normal: Vec3<S>,
    pub area: Float<S>,
    pub perimeter: Float<S>,
    pub valid: Bool<S>,
}

/// A triangle is left out if a corner is, or if it is so thin that its normal is only rounding.
#[inline(always)]
pub(super) fn measure_triangle<S: Simd>([a, b, c]: [Vec4<S>; 3]) -> Triangle<S> {
    // Edges are brought near 1 first, so that nothing underflows in a tiny unit.
    let size = largest_component(b.xyz - a.xyz).max(largest_component(c.xyz - a.xyz)).max(1e-30);
    let u = (b.xyz - a.xyz) / size;
    let v = (c.xyz - a.xyz) / size;
    let normal = cross(u, v);
    let doubled = length(normal);
    let valid = (a.w * b.w * c.w).gt(0.0) & doubled.gt(1e-6);
    Triangle {
        normal: valid.keep(normal / doubled),
        area: valid.keep((0.5 * doubled * size * size).max(1e-20)),
        perimeter: valid.keep(size * (length(u) + length(v) + length(v - u))),
        valid,
    }
}
