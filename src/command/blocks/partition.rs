//! Cuts space into cells with equal shares of the surface.

use serde::{Deserialize, Serialize};

use crate::files::parts::Point;

/// The cuts are oblique. One along a noisy wall or floor would give its vertices to both sides at random.
const AXES: [Point; 3] = [[0.8713, 0.3907, -0.2970], [-0.2851, 0.8956, 0.3416], [0.3994, -0.2130, 0.8917]];

/// A k-d tree. Cut `i` parts the cells before `i` from the rest of its node.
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
        split(&mut samples, &mut cuts);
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

fn split(samples: &mut [Point], cuts: &mut [(usize, f64)]) {
    if cuts.len() < 2 || samples.is_empty() {
        return;
    }
    // By the quartiles, which stray points cannot shift.
    let spread = |axis: usize| {
        let mut values: Vec<f64> =
            samples.iter().step_by(samples.len() / 256 + 1).map(|point| along(axis, point)).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() * 3 / 4] - values[values.len() / 4]
    };
    let axis = (0..3).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or_default();
    let (half, rank) = (cuts.len() / 2, samples.len() * (cuts.len() / 2) / cuts.len());
    cuts[half] =
        (axis, along(axis, samples.select_nth_unstable_by(rank, |a, b| along(axis, a).total_cmp(&along(axis, b))).1));
    let ((low, high), (low_cuts, high_cuts)) = (samples.split_at_mut(rank), cuts.split_at_mut(half));
    split(low, low_cuts);
    split(high, high_cuts);
}
