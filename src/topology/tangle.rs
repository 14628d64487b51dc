//! A halo where slivers join distant places, so that a few whole rings would take in all of the mesh.

use std::collections::{HashMap, HashSet};

use super::MAX_ROW;

/// The rings around the far end of a sliver.
const LOOSE_RINGS: usize = 2;

/// More faces than `rings` around so many of a plain surface's have, unless those are a thin strip.
pub(crate) fn plenty(faces: usize, rings: usize) -> usize {
    faces + 100 * rings * rings
}

/// The faces within `rings` of the `seeds`, but for those that have only seeds for corners. A ring meets the next one's
/// vertices with two faces or more. One that only a single face has met is a loose end, and gets fewer rings. No ring
/// but the first is begun once there are `most` faces.
pub(super) fn sparing_halo<'a>(
    (seeds, is_seed): (Vec<u32>, impl Fn(u32) -> bool),
    faces_at: impl Fn(u32) -> &'a [u32],
    corners_of: impl Fn(u32) -> [u32; 3],
    rings: usize,
    most: usize,
) -> Vec<u32> {
    let (mut ring, mut found, mut seen) = (seeds, Vec::new(), HashSet::new());
    let (mut meetings, mut loose) = (HashMap::<u32, u32>::new(), Vec::new());
    for depth in 0..rings {
        if depth > 0 && found.len() > most {
            break;
        }
        if depth == rings.saturating_sub(LOOSE_RINGS).max(1) {
            loose.retain(|vertex| meetings.insert(*vertex, 2) == Some(1));
            ring.append(&mut loose);
        }
        let faces = std::mem::take(&mut ring).into_iter().map(&faces_at).filter(|faces| faces.len() <= MAX_ROW);
        for &face in faces.flatten() {
            let others = corners_of(face).map(|vertex| Some(vertex).filter(|&vertex| !is_seed(vertex)));
            if others == [None; 3] || !seen.insert(face) {
                continue;
            }
            found.push(face);
            for vertex in others.into_iter().flatten() {
                match *meetings.entry(vertex).and_modify(|count| *count += 1).or_insert(1) {
                    1 => loose.push(vertex),
                    2 => ring.push(vertex),
                    _ => {}
                }
            }
        }
    }
    found
}
