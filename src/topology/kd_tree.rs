//! The k-d tree that cuts a mesh into tiles, and a large surface into blocks.

use std::cmp::Ordering;

const PARALLEL: usize = 1 << 14;

/// How points are told apart.
pub(crate) trait Space {
    type Point: Send;
    /// What a node keeps of where it was cut.
    type Cut: Send;
    /// A node of so few points is not cut.
    const LEAF: usize;

    fn widest_axis(points: &[Self::Point]) -> usize;
    fn compare(axis: usize, a: &Self::Point, b: &Self::Point) -> Ordering;
    fn cut(axis: usize, at: &Self::Point) -> Self::Cut;
    fn finish_leaf(_: &mut [Self::Point]) {}
}

/// Sorts the points into as many cells as there are `cuts`, with equal shares. Cut `i` parts the cells before `i` from
/// the rest of its node.
pub(crate) fn build<S: Space>(points: &mut [S::Point], cuts: &mut [S::Cut]) {
    if cuts.len() < 2 || points.len() <= S::LEAF {
        return S::finish_leaf(points);
    }
    let (axis, half) = (S::widest_axis(points), cuts.len() / 2);
    let rank = (points.len() as u64 * half as u64 / cuts.len() as u64) as usize;
    cuts[half] = S::cut(axis, points.select_nth_unstable_by(rank, |a, b| S::compare(axis, a, b)).1);
    let ((low, high), (low_cuts, high_cuts)) = (points.split_at_mut(rank), cuts.split_at_mut(half));
    if rank >= PARALLEL {
        rayon::join(|| build::<S>(low, low_cuts), || build::<S>(high, high_cuts));
    } else {
        build::<S>(low, low_cuts);
        build::<S>(high, high_cuts);
    }
}
