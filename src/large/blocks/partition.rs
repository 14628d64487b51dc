//! Cuts space into cells with equal shares of the surface.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::files::parts::Point;
use crate::topology::kd_tree::{self, Space};

/// The cuts are oblique. One along a noisy wall or floor would give its vertices to both sides at random.
const AXES: [Point; 3] = [[0.8713, 0.3907, -0.2970], [-0.2851, 0.8956, 0.3416], [0.3994, -0.2130, 0.8917]];

/// The cuts of a k-d tree over a sample of the surface.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Partition {
    cuts: Vec<(usize, f64)>,
}

#[inline(always)]
fn along(axis: usize, [x, y, z]: &Point) -> f64 {
    AXES[axis][0] * x + AXES[axis][1] * y + AXES[axis][2] * z
}

impl Partition {
    pub fn new(mut samples: Vec<Point>, cells: usize) -> Self {
        samples.retain(|point| (0..3).all(|axis| along(axis, point).is_finite()));
        let mut cuts = vec![(0, 0.0); cells];
        kd_tree::build::<Self>(&mut samples, &mut cuts);
        Self { cuts }
    }

    pub fn cells(&self) -> usize {
        self.cuts.len()
    }

    /// Equal points are in the same cell.
    #[inline(always)]
    pub fn cell_of(&self, point: &Point) -> u32 {
        self.descend(&[*point])[0]
    }

    /// [`cell_of`](Self::cell_of) for each point.
    pub fn cells_of(&self, points: &[Point]) -> Vec<u32> {
        let ((runs, rest), mut cells) = (points.as_chunks::<8>(), Vec::with_capacity(points.len()));
        runs.iter().for_each(|run| cells.extend(self.descend(run)));
        cells.extend(rest.iter().map(|point| self.cell_of(point)));
        cells
    }

    /// Each step down waits for the one before, so several points go together in little more time than one.
    #[inline(always)]
    fn descend<const N: usize>(&self, points: &[Point; N]) -> [u32; N] {
        let coordinates = points.each_ref().map(|point| [along(0, point), along(1, point), along(2, point)]);
        let mut nodes = [(0, self.cuts.len()); N];
        for _ in 0..self.cuts.len().next_power_of_two().ilog2() {
            for (node, coordinates) in nodes.iter_mut().zip(&coordinates) {
                let (first, len) = *node;
                let (axis, value) = self.cuts[first + len / 2];
                let is_below = (coordinates[axis] < value) & (len > 1);
                *node = std::hint::select_unpredictable(is_below, (first, len / 2), (first + len / 2, len - len / 2));
            }
        }
        nodes.map(|(first, _)| first as u32)
    }
}

impl Space for Partition {
    type Point = Point;
    type Cut = (usize, f64);
    const LEAF: usize = 0;

    /// By the quartiles, which stray points cannot shift.
    fn widest_axis(samples: &[Point]) -> usize {
        let spread = |axis: usize| {
            let mut values: Vec<f64> =
                samples.iter().step_by(samples.len() / 256 + 1).map(|point| along(axis, point)).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() * 3 / 4] - values[values.len() / 4]
        };
        (0..3).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or_default()
    }

    fn compare(axis: usize, a: &Point, b: &Point) -> Ordering {
        along(axis, a).total_cmp(&along(axis, b))
    }

    fn cut(axis: usize, at: &Point) -> (usize, f64) {
        (axis, along(axis, at))
    }
}
