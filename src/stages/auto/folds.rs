//! Undoes what folds the network has left. Its loss makes them rare, but only a test of each side can find the rest.

use super::{Scan, Vectors};
use crate::schedule::*;
use crate::stages::geometry::{Inputs, Surface};

/// Whether each pass relaxes the folds, or else takes what is still folded back toward the scan.
const RELAXING: [bool; 4] = [true, true, false, false];

pub(super) fn undo_folds(s: &mut Schedule, scan: &Scan, fitted: Vectors<Vertices>) -> Vectors<Vertices> {
    let Surface { inputs: Inputs { corners, rows, links, guide, .. }, across, measures, .. } = scan.surface;
    (0..RELAXING.len()).fold(fitted, |points, pass| {
        let (relaxing, following) = (RELAXING[pass], RELAXING[..pass].contains(&false));
        let (normals, folds, unfolded) = (s.buffer(), s.buffer(), s.buffer());
        s.face_geometry(corners, points, normals);
        s.find_folds(following.into(), corners, across, scan.surface.normals, normals, points, folds);
        s.undo_folds(
            relaxing.into(),
            guide,
            measures,
            rows,
            links,
            scan.ring.neighbours,
            folds,
            scan.points,
            points,
            unfolded,
        );
        unfolded
    })
}
