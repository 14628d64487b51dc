//! Pairs the sides of faces across edges, and winds neighbours alike.
//!
//! A side has the id `4 * face + j`, and runs from corner `j + 1` to corner `j + 2`.

use super::{Groups, NONE};
use crate::schedule::BLOCK;

pub(super) fn ends(faces: &[[u32; 3]], side: u32) -> [u32; 2] {
    let [a, b, c] = faces[side as usize / 4];
    [[b, c], [c, a], [a, b], [a, b]][side as usize % 4]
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
    /// Sorts sides by their lower end. Those of one edge then meet at a slot of the higher end, in linear time even if
    /// a vertex has most of the faces.
    pub fn new(faces: &[[u32; 3]], vertices: usize) -> Self {
        // The id's top bit tells the direction.
        const DOWN: u32 = 1 << 31;
        let side = |from: u32, to: u32, id: usize| {
            (from.min(to) as usize, [from.min(to), from.max(to), id as u32 | if from > to { DOWN } else { 0 }])
        };
        let sides = Groups::new(
            vertices,
            faces.iter().enumerate(),
            #[inline(always)]
            |(face, &[a, b, c])| [side(b, c, 4 * face), side(c, a, 4 * face + 1), side(a, b, 4 * face + 2)],
        );
        // There is room for the padding faces.
        let mut across = Vec::with_capacity(4 * (faces.len() + BLOCK));
        across.extend(0..4 * faces.len() as u32);
        let (mut crowded, mut miswound) = (Vec::new(), false);
        let mut last_at = vec![[NONE; 2]; vertices];
        for [low, high, directed] in sides.items {
            let [last_low, last] = std::mem::replace(&mut last_at[high as usize], [low, directed]);
            // Half of all sides find a partner, so a branch here could not be predicted.
            let partner = std::hint::select_unpredictable(last_low == low, last, directed ^ DOWN);
            miswound |= (partner ^ directed) & DOWN == 0;
            let (side, partner) = (directed & !DOWN, partner & !DOWN);
            let earlier = across[partner as usize];
            if earlier != partner {
                crowded.extend([earlier, partner, side].map(|side| ([low, high], side)));
            }
            across[partner as usize] = side;
            across[side as usize] = partner;
        }
        crowded.sort_unstable();
        crowded.dedup();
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
        let mut corners = 1;
        // What takes an id to the previous side or corner of its face, and to the next.
        for turn in [[2, -1, -1, 0], [1, 1, -2, 0]] {
            let turned = |id: u32| id.wrapping_add_signed(turn[id as usize % 4]);
            let mut side = turned(start);
            while self.across[side as usize] != side {
                let corner = turned(self.across[side as usize]);
                if corner == start {
                    return corners;
                }
                (side, corners) = (turned(corner), corners + 1);
            }
        }
        corners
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
