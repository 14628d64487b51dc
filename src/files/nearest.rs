//! Finds a mesh's vertices again in a copy that has numbered them differently, and has perhaps rounded them.

use rayon::prelude::*;

use super::common::mesh::Point;

/// Points in the cells of a grid.
pub(super) struct Nearest<'a> {
    points: &'a [Point],
    reach: f64,
    /// Each finite point's cell and number, in order.
    entries: Vec<([i64; 3], u32)>,
}

impl<'a> Nearest<'a> {
    /// It finds nothing that is farther away than `reach`.
    pub(super) fn new(points: &'a [Point], reach: f64) -> Self {
        let finite = points.iter().zip(0..).filter(|(point, _)| point.iter().all(|x| x.is_finite()));
        let mut entries: Vec<_> = finite.map(|(&point, number)| (cell(point, reach), number)).collect();
        entries.par_sort_unstable();
        Self { points, reach, entries }
    }

    /// The numbers of the nearest points, which are several only if they are equally near.
    pub(super) fn to(&self, point: Point) -> Vec<u32> {
        let [low, high] = [-self.reach, self.reach].map(|by| cell(point.map(|x| x + by), self.reach));
        let (mut least, mut found) = (1.0, Vec::new());
        // A cell is as wide as the search, so that covers two of them each way.
        for (x, y) in
            [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(x, y)| (low[0].saturating_add(x), low[1].saturating_add(y)))
        {
            let first = self.entries.partition_point(|entry| entry.0 < [x, y, low[2]]);
            for &(_, number) in self.entries[first..].iter().take_while(|entry| entry.0 <= [x, y, high[2]]) {
                let squared: f64 =
                    (0..3).map(|axis| ((self.points[number as usize][axis] - point[axis]) / self.reach).powi(2)).sum();
                if squared < least {
                    least = squared;
                    found.clear();
                }
                found.extend((squared == least).then_some(number));
            }
        }
        found
    }
}

fn cell(point: Point, reach: f64) -> [i64; 3] {
    point.map(|x| (x / (2.0 * reach)).floor() as i64)
}
