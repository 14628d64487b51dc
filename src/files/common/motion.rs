//! Fits new positions to the numbers that a file can hold.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::mesh::{Point, PolygonMesh, sample};
use super::number_format::NumberFormat;
use super::parallel::PIECE_ITEMS;
use super::scalar::Scalar;

/// Rounding to steps under this share of an edge moves a vertex by less than 0.002 edges RMS.
const HARMLESS_STEP_IN_EDGES: f64 = 1.0 / 300.0;
/// Nor does rounding undo a displacement that is this many steps long.
const STEPS_IN_A_KEPT_DISPLACEMENT: f64 = 10.0;
/// The step that text is refined to when it has to be.
const REFINED_STEP_IN_EDGES: f64 = 1e-3;

/// The values that a stored number can take.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Precision {
    Typed(Scalar),
    Decimal(NumberFormat),
}

impl Precision {
    pub(crate) const SINGLE: Self = Self::Typed(Scalar::F32);
    pub(crate) const EXACT: Self = Self::Typed(Scalar::F64);

    /// The nearest such value, unless it is the `old` one, which is kept whatever its digits.
    #[inline(always)]
    fn fit(&self, old: f64, value: f64) -> f64 {
        match self {
            _ if value == old => old,
            Self::Typed(Scalar::F32) => Scalar::F32.nearest(value),
            Self::Typed(Scalar::F64) => value,
            _ => self.nearest(value),
        }
    }

    #[inline(never)]
    fn nearest(&self, value: f64) -> f64 {
        match self {
            Self::Typed(scalar) => scalar.nearest(value),
            Self::Decimal(number_format) => number_format.nearest(value),
        }
    }

    fn spacing(&self, magnitude: f64) -> f64 {
        match self {
            Self::Typed(scalar) => scalar.spacing(magnitude),
            Self::Decimal(number_format) => number_format.spacing(magnitude),
        }
    }
}

/// What is known of a mesh and its displacements, in its own unit.
#[derive(Clone, Copy)]
pub(crate) struct Expectation {
    pub(crate) edge: f64,
    pub(crate) magnitude: f64,
    pub(crate) root_mean_square: f64,
    pub(crate) largest: f64,
}

/// A mesh's vertices before and after.
pub(crate) struct Motion<'a> {
    pub(crate) old: &'a [Point],
    pub(crate) new: &'a [Point],
    /// The precision of each axis in the output.
    pub(crate) precisions: [Precision; 3],
    /// One over the median edge length. Squares of lengths scaled by it neither overflow nor vanish.
    pub(crate) scale: f64,
    pub(crate) any_moved: bool,
    /// Whether `new` has been rounded already, for all the files that share its vertices, and must be stored as it is.
    pub(crate) is_rounded: bool,
    /// The largest coordinate of the surface.
    magnitude: f64,
    /// In edges, over the vertices that moved.
    largest_squared: f64,
    root_mean_square: f64,
    cached: Vec<Point>,
}

impl<'a> Motion<'a> {
    pub(crate) fn new(mesh: &'a PolygonMesh, new: &'a [Point]) -> Self {
        let (edge, magnitude) = measure(mesh.triangles().as_chunks().0, new);
        let mut motion =
            Self::expected(&mesh.points, new, Expectation { edge, magnitude, root_mean_square: 0.0, largest: 0.0 });
        let join = |a: (usize, f64, f64), b: (usize, f64, f64)| (a.0 + b.0, a.1 + b.1, a.2.max(b.2));
        let tally = |(old, new): (&[Point], &[Point])| {
            let moved = old.iter().zip(new).filter(|(old, new)| differ(old, new));
            let squares = moved.map(|(old, new)| motion.squared_distance(old, new));
            squares.map(|squared| (1, squared, squared)).fold((0, 0.0, 0.0), join)
        };
        // Summed in a fixed order, so the output does not depend on the number of threads.
        let parts: Vec<_> = motion.old.par_chunks(PIECE_ITEMS).zip(new.par_chunks(PIECE_ITEMS)).map(tally).collect();
        let (moved, sum, largest) = parts.into_iter().fold((0, 0.0, 0.0), join);
        motion.any_moved = moved > 0;
        motion.largest_squared = largest;
        motion.root_mean_square = (sum / moved.max(1) as f64).sqrt();
        motion
    }

    /// Of a part of a mesh, which cannot tell how the whole has moved.
    pub(crate) fn expected(old: &'a [Point], new: &'a [Point], whole: Expectation) -> Self {
        Self {
            old,
            new,
            precisions: [Precision::EXACT; 3],
            scale: whole.edge.recip(),
            any_moved: true,
            is_rounded: false,
            magnitude: whole.magnitude,
            largest_squared: (whole.largest / whole.edge).powi(2),
            root_mean_square: whole.root_mean_square / whole.edge,
            cached: Vec::new(),
        }
    }

    #[inline(always)]
    fn squared_distance(&self, a: &Point, b: &Point) -> f64 {
        let [x, y, z] = [(a[0] - b[0]) * self.scale, (a[1] - b[1]) * self.scale, (a[2] - b[2]) * self.scale];
        x * x + y * y + z * z
    }

    #[inline]
    pub(crate) fn has_moved(&self, vertex: usize) -> bool {
        differ(&self.old[vertex], &self.new[vertex])
    }

    /// The precision's step as a share of an edge, if rounding to it would put noticeable noise back.
    pub(crate) fn harmful_step(&self, precision: Precision) -> Option<f64> {
        self.harmful_spacing(precision.spacing(self.magnitude))
    }

    /// [`harmful_step`](Self::harmful_step) for a step that is given as a length.
    pub(crate) fn harmful_spacing(&self, spacing: f64) -> Option<f64> {
        let step = spacing * self.scale;
        (!self.is_negligible(spacing) && step * STEPS_IN_A_KEPT_DISPLACEMENT > self.root_mean_square).then_some(step)
    }

    /// Whether rounding to steps of this length is harmless however little the vertices moved.
    pub(crate) fn is_negligible(&self, spacing: f64) -> bool {
        spacing * self.scale <= HARMLESS_STEP_IN_EDGES
    }

    pub(crate) fn is_negligible_for(&self, precision: Precision) -> bool {
        self.is_negligible(precision.spacing(self.magnitude))
    }

    /// Gives `number_format` the digits that the result needs. True if that overrides a precision that the file had shown.
    pub(crate) fn refine(&self, number_format: &mut NumberFormat) -> bool {
        let overrides = number_format.is_declared && self.harmful_step(Precision::Decimal(*number_format)).is_some();
        if overrides || !number_format.is_declared {
            number_format.refine(self.magnitude, REFINED_STEP_IN_EDGES / self.scale);
        }
        overrides
    }

    /// Works out all of [`stored_position`](Self::stored_position) once, which pays if it is slow and each is needed many times.
    pub(crate) fn cache_stored_positions(&mut self) {
        self.cached = (0..self.old.len()).into_par_iter().map(|vertex| self.stored_position(vertex)).collect();
    }

    /// The position to store. Rounding never takes a vertex farther than the largest displacement asked for, so a
    /// limit that the positions respect holds in the file too.
    #[inline(always)]
    pub(crate) fn stored_position(&self, vertex: usize) -> Point {
        if let Some(&position) = (if self.is_rounded { self.new } else { &self.cached }).get(vertex) {
            return position;
        }
        self.rounded_position(
            vertex,
            #[inline(always)]
            |old, new| self.round(old, new),
        )
    }

    /// [`stored_position`](Self::stored_position) for a file that rounds in a way of its own, given the old and the new.
    #[inline(always)]
    pub(crate) fn rounded_position(&self, vertex: usize, round: impl Fn(&Point, &Point) -> Point) -> Point {
        let (old, new) = (&self.old[vertex], &self.new[vertex]);
        let rounded = round(old, new);
        if self.squared_distance(old, &rounded) > self.largest_squared {
            self.pull_back(old, new, round)
        } else {
            rounded
        }
    }

    #[inline(always)]
    fn round(&self, old: &Point, new: &Point) -> Point {
        [
            self.precisions[0].fit(old[0], new[0]),
            self.precisions[1].fit(old[1], new[1]),
            self.precisions[2].fit(old[2], new[2]),
        ]
    }

    #[cold]
    fn pull_back(&self, old: &Point, new: &Point, round: impl Fn(&Point, &Point) -> Point) -> Point {
        let rounding = self.squared_distance(new, &round(old, new)).sqrt();
        let mut share = (rounding / self.squared_distance(old, new).sqrt() / 2.0).max(f64::EPSILON);
        while share < 1.0 {
            let rounded = round(old, &std::array::from_fn(|axis| new[axis] + share * (old[axis] - new[axis])));
            if self.squared_distance(old, &rounded) <= self.largest_squared {
                return rounded;
            }
            share *= 2.0;
        }
        *old
    }
}

/// The warning for a type that has to stay although it is too coarse.
pub(crate) fn rounding_warning(stored_as: &str, step_in_edges: f64) -> String {
    format!(
        "the coordinates are stored as {stored_as}, in steps of {step_in_edges:.3} edge lengths, so rounding puts \
         noise back: write an .obj or .off file to keep the full result"
    )
}

/// A NaN that stays a NaN has not changed.
#[inline(always)]
pub(crate) fn changed(old: f64, new: f64) -> bool {
    old != new && !(old.is_nan() && new.is_nan())
}

#[inline(always)]
fn differ(old: &Point, new: &Point) -> bool {
    changed(old[0], new[0]) || changed(old[1], new[1]) || changed(old[2], new[2])
}

/// The median edge length and the largest coordinate, from a sample of the triangles.
pub(crate) fn measure(triangles: &[[u32; 3]], points: &[Point]) -> (f64, f64) {
    let (mut lengths, mut magnitude) = (Vec::new(), 0f64);
    for triangle in sample(triangles.len(), 2048).map(|triangle| triangles[triangle]) {
        let [a, b, c] = triangle.map(|vertex| Vector3::from(points[vertex as usize]));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let edge = to - from;
            let length = edge.x.hypot(edge.y).hypot(edge.z);
            if length.is_normal() {
                lengths.push(length);
                magnitude = magnitude.max(from.amax());
            }
        }
    }
    if lengths.is_empty() {
        return (1.0, 1.0);
    }
    let middle = lengths.len() / 2;
    (*lengths.select_nth_unstable_by(middle, f64::total_cmp).1, magnitude)
}
