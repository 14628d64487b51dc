//! Pairs the sides of faces across edges, and winds neighbours alike.
//!
//! A side has the id `4 * face + j`, and runs from corner `j + 1` to corner `j + 2`.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::NONE;
use super::links::Links;
use crate::schedule::BUNDLE;

/// The corners at a vertex are compared each with each, up to so many.
const FEW: usize = 14;

pub(super) fn ends(faces: &[[u32; 3]], side: u32) -> [u32; 2] {
    let [a, b, c] = faces[side as usize / 4];
    [[b, c], [c, a], [a, b], [a, b]][side as usize % 4]
}

/// The next side or corner of the same face.
#[inline(always)]
fn next(id: u32) -> u32 {
    id.wrapping_add_signed([1, 1, -2, 0][id as usize % 4])
}

#[inline(always)]
fn previous(id: u32) -> u32 {
    id.wrapping_add_signed([2, -1, -1, 0][id as usize % 4])
}

fn opposite(faces: &[[u32; 3]], side: u32) -> u32 {
    faces[side as usize / 4][side as usize % 4]
}

/// The side across each side.
pub(super) struct Adjacency {
    /// By id. A side with no partner names itself.
    pub across: Vec<u32>,
    /// Each side of each edge that has more than two: the edge's ends, lower first, and the side. Sorted.
    pub crowded: Vec<([u32; 2], u32)>,
    /// Whether any two partners run the same way.
    pub miswound: bool,
}

impl Adjacency {
    /// Pairs the sides at each vertex. The few that are not plainly one of two, which run opposite ways, are sorted by
    /// their edges instead.
    pub fn new(faces: &[[u32; 3]], links: &Links) -> Self {
        // There is room for the padding faces.
        let mut across: Vec<AtomicU32> = crate::pages::with_capacity(4 * (faces.len() + BUNDLE));
        across.par_extend((0..4 * faces.len() as u32).into_par_iter().with_min_len(8 * links.page).map(AtomicU32::new));
        let bundles = links.rows.len() - 1;
        let pair_page = |first: usize| {
            let mut odd = Vec::new();
            fearless_simd::dispatch!(fearless_simd::Level::new(), _ => {
                for bundle in first..bundles.min(first + links.page / BUNDLE) {
                    pair(faces, links, bundle, &across, &mut odd);
                }
            });
            odd
        };
        let mut odd: Vec<u32> =
            (0..bundles).into_par_iter().step_by(links.page / BUNDLE).flat_map_iter(pair_page).collect();
        odd.extend(links.corners_beyond(faces, FEW).into_iter().flat_map(|corner| [next(corner), previous(corner)]));

        let mut across: Vec<u32> = across.into_iter().map(AtomicU32::into_inner).collect();
        let by_edge = |side: u32| {
            let [from, to] = ends(faces, side);
            ([from.min(to), from.max(to)], side)
        };
        let mut odd: Vec<([u32; 2], u32)> = odd.into_iter().map(by_edge).collect();
        odd.par_sort_unstable();
        odd.dedup();
        let (mut crowded, mut miswound) = (Vec::new(), false);
        for edge in odd.chunk_by(|a, b| a.0 == b.0) {
            edge.iter().zip(edge.iter().cycle().skip(1)).for_each(|(a, b)| across[a.1 as usize] = b.1);
            match *edge {
                [_] => {}
                [(_, a), (_, b)] => miswound |= ends(faces, a) == ends(faces, b),
                _ => crowded.extend(edge),
            }
        }
        Self { across, crowded, miswound }
    }

    /// The faces that have the corners of an earlier one, in order.
    pub fn duplicates(&self, faces: &[[u32; 3]]) -> Vec<u32> {
        let mut found = Vec::new();
        // A pair that touches nothing else has no crowded edge.
        for (face, sides) in (0u32..).zip(self.across.as_chunks::<4>().0) {
            if sides[0] / 4 == sides[1] / 4 && sides[0] / 4 < face {
                found.push(face);
            }
        }
        for edge in self.crowded.chunk_by(|a, b| a.0 == b.0) {
            let mut tips: Vec<_> = edge.iter().map(|&(_, side)| (opposite(faces, side), side / 4)).collect();
            tips.sort_unstable();
            found.extend(tips.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1));
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Makes each crowded edge a boundary of all its faces, unless only two of them are more than stray flaps.
    pub fn cut_crowded(&mut self, faces: &[[u32; 3]]) {
        let is_flap = |side: u32| {
            let others = (side & !3..(side & !3) + 3).filter(|&other| other != side);
            others.into_iter().all(|other| self.across[other as usize] == other)
        };
        let sheets: Vec<_> = self.crowded.iter().copied().filter(|&(_, side)| !is_flap(side)).collect();
        for &(_, side) in &self.crowded {
            self.across[side as usize] = side;
        }
        for edge in sheets.chunk_by(|a, b| a.0 == b.0) {
            if let [(_, a), (_, b)] = *edge {
                (self.across[a as usize], self.across[b as usize]) = (b, a);
                self.miswound |= ends(faces, a) == ends(faces, b);
            }
        }
    }

    /// Which faces to reverse so that neighbours agree, keeping the winding of the majority in each component.
    pub fn orient(&self, faces: &[[u32; 3]]) -> Vec<bool> {
        let mut reversed = vec![false; faces.len()];
        let mut waiting = vec![true; faces.len()];
        let mut component = Vec::new();
        for seed in 0..faces.len() {
            component.clear();
            if std::mem::take(&mut waiting[seed]) {
                component.push(seed as u32);
            }
            let mut visited = 0;
            while let Some(&face) = component.get(visited) {
                for side in 4 * face..4 * face + 3 {
                    let other = self.across[side as usize];
                    if std::mem::take(&mut waiting[other as usize / 4]) {
                        let clash = ends(faces, side) == ends(faces, other);
                        reversed[other as usize / 4] = reversed[face as usize] ^ clash;
                        component.push(other / 4);
                    }
                }
                visited += 1;
            }
            if 2 * component.iter().filter(|&&face| reversed[face as usize]).count() > component.len() {
                component.iter().for_each(|&face| reversed[face as usize] ^= true);
            }
        }
        reversed
    }

    /// How many corners can be reached from one by turning around its vertex. Neighbours must be wound alike.
    pub fn fan(&self, start: u32) -> u32 {
        match self.turn(start, previous) {
            (others, true) => 1 + others,
            (others, false) => 1 + others + self.turn(start, next).0,
        }
    }

    /// Whether the corners of each vertex in a bundle are plainly one closed fan. The walks take their steps together,
    /// so that none waits for its loads.
    pub fn closed_fans(&self, links: &Links, bundle: usize) -> [bool; BUNDLE] {
        let counts = links.counts.as_chunks::<BUNDLE>().0[bundle];
        let steps = counts.iter().fold(0, |a, &b| a.max(b)).min(FEW as u32);
        let starts: [u32; BUNDLE] = std::array::from_fn(|lane| links.links[links.first(bundle * BUNDLE + lane)]);
        let (mut corners, mut rounds) = (starts, [0; BUNDLE]);
        for step in 1..=steps {
            for lane in 0..BUNDLE {
                let side = previous(corners[lane]);
                let other = self.across.get(side as usize).map_or(side, |&other| other);
                // A walk stays at a border.
                corners[lane] = if other == side { corners[lane] } else { previous(other) };
                rounds[lane] = if rounds[lane] == 0 && corners[lane] == starts[lane] { step } else { rounds[lane] };
            }
        }
        std::array::from_fn(|lane| rounds[lane] == counts[lane])
    }

    /// The further corners that one way round reaches, and whether it comes back.
    #[inline(always)]
    fn turn(&self, start: u32, turned: impl Fn(u32) -> u32) -> (u32, bool) {
        let (mut side, mut others) = (turned(start), 0);
        while self.across[side as usize] != side {
            let corner = turned(self.across[side as usize]);
            if corner == start {
                return (others, true);
            }
            (side, others) = (turned(corner), others + 1);
        }
        (others, false)
    }

    /// Makes a boundary of each edge whose faces still disagree, and returns one side of each.
    pub fn cut_twisted(&mut self, faces: &[[u32; 3]]) -> Vec<u32> {
        let mut cut = Vec::new();
        for side in 0..self.across.len() as u32 {
            let other = self.across[side as usize];
            if side < other && ends(faces, side) == ends(faces, other) {
                (self.across[side as usize], self.across[other as usize]) = (side, other);
                cut.push(side);
            }
        }
        cut
    }
}

/// Gives each side that leaves a bundle's vertices the one that arrives from its other end, a vertex in each lane. A side
/// is `odd` if another leaves for that end too, or if two arrive from it.
#[inline(always)]
fn pair(faces: &[[u32; 3]], links: &Links, bundle: usize, across: &[AtomicU32], odd: &mut Vec<u32>) {
    let rows = links.links[links.rows[bundle] as usize..links.rows[bundle + 1] as usize].as_chunks::<BUNDLE>().0;
    let rows = &rows[..rows.len().min(FEW)];
    // The far ends of the sides that leave and that arrive. Those of padding match nothing of the other kind.
    let (mut heads, mut tails) = ([[NONE; BUNDLE]; FEW], [[NONE - 1; BUNDLE]; FEW]);
    for (k, row) in rows.iter().enumerate() {
        for (lane, &id) in row.iter().enumerate() {
            if let Some(face) = faces.get(id as usize / 4) {
                let (after, before) = ([1, 2, 0, 0][id as usize % 4], [2, 0, 1, 0][id as usize % 4]);
                (heads[k][lane], tails[k][lane]) = (face[after], face[before]);
            }
        }
    }
    for (row, head) in rows.iter().zip(&heads) {
        let [mut partner, mut arriving, mut leaving] = [[0; BUNDLE]; 3];
        for ((other, their_head), tail) in rows.iter().zip(&heads).zip(&tails) {
            for lane in 0..BUNDLE {
                let arrives = u32::from(tail[lane] == head[lane]);
                partner[lane] |= other[lane] & arrives.wrapping_neg();
                arriving[lane] += arrives;
                leaving[lane] += u32::from(their_head[lane] == head[lane]);
            }
        }
        for lane in (0..BUNDLE).filter(|&lane| head[lane] != NONE) {
            let side = previous(row[lane]);
            match (leaving[lane], arriving[lane]) {
                (1, 1) => across[side as usize].store(next(partner[lane]), Relaxed),
                (1, 0) => {}
                _ => odd.push(side),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn sides_pair_as_in_a_map_of_edges_whatever_the_page() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        // A grid, with faces that are reversed, missing or stray, and a hub.
        let cells = (0..39 * 40).filter(|i| i % 40 < 39);
        let mut faces: Vec<[u32; 3]> = cells.flat_map(|i| [[i, i + 1, i + 40], [i + 40, i + 1, i + 41]]).collect();
        faces.iter_mut().filter(|_| rng.random_bool(0.05)).for_each(|face| face.swap(0, 1));
        faces.retain(|_| rng.random_bool(0.95));
        faces.extend((0..400).map(|i| [1600, i, i + 1]));

        let mut edges: HashMap<[u32; 2], Vec<u32>> = HashMap::new();
        for side in (0..4 * faces.len() as u32).filter(|id| id % 4 < 3) {
            let [from, to] = ends(&faces, side);
            edges.entry([from.min(to), from.max(to)]).or_default().push(side);
        }
        let whole = Links::new(&faces, 1601, usize::MAX);
        for links in [&whole, &Links::new(&faces, 1601, 64)] {
            assert!(links.rows == whole.rows && links.links == whole.links);
            let adjacency = Adjacency::new(&faces, links);
            for sides in edges.values().filter(|sides| sides.len() <= 2) {
                assert!(sides.iter().zip(sides.iter().rev()).all(|(&a, &b)| adjacency.across[a as usize] == b));
            }
            let crowded: usize = edges.values().map(Vec::len).filter(|&sides| sides > 2).sum();
            assert!(adjacency.miswound && crowded > 0 && adjacency.crowded.len() == crowded);
        }
    }
}
