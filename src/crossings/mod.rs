//! Finds faces that cut through each other.

mod predicates;
mod tree;

use std::convert::Infallible;

pub(crate) use predicates::cross;
use rayon::prelude::*;
pub(crate) use tree::Tree;

use crate::coordinate::{Coordinate, typical_distance, widen};
use crate::{Error, Topology};

/// In a unit near the edge length, so that no product overflows or vanishes.
pub(crate) type Point = [f64; 3];

/// How many triangles cross or touch another, besides at the corners or the side that the two share. The test is exact.
/// Coincident vertices count as one.
///
/// ```
/// let pierced = [0.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0, 4.0, 0.0, 1.0, 1.0, -1.0, 1.0, 1.0, 1.0, 5.0, 5.0, 1.0];
/// assert_eq!(planish::count_crossings(&pierced, &[0, 1, 2, 3, 4, 5])?, 2);
/// # Ok::<(), planish::Error>(())
/// ```
///
/// # Errors
/// If an index is out of range, or there is no triangle.
pub fn count_crossings<T: Coordinate>(positions: &[T], triangles: &[u32]) -> Result<usize, Error> {
    let topology = Topology::disposable(positions, triangles)?;
    let points = topology.source_of.par_iter().map(|&source| widen(positions.as_chunks().0[source as usize]));
    Ok(count(&topology, points.collect()))
}

fn count(topology: &Topology, mut points: Vec<Point>) -> usize {
    let faces = &topology.faces.all;
    let unit = typical_distance(faces.len(), |face| [0, 1].map(|j| points[faces[face][j] as usize]));
    points.as_flattened_mut().iter_mut().for_each(|x| *x /= unit);
    let mut tree = Tree::new(faces, &points);
    tree.fit(&points, &points);
    let Ok(found) = tree.search(0..faces.len() as u32, |a, b| cross(a, b, &points), || Ok::<(), Infallible>(()));
    found.len()
}
