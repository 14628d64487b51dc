//! A tree of boxes round the faces, which finds the pairs that may meet.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::Point;
use crate::coordinate::{is_finite, middle, relative};
use crate::topology::{Face, spatial};

const LEAF: usize = 8;

/// The lowest and the highest corner, with a spare lane.
#[derive(Clone, Copy)]
struct Bounds([f32; 4], [f32; 4]);

impl Bounds {
    const EMPTY: Self = Self([f32::INFINITY; 4], [f32::NEG_INFINITY; 4]);

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        let pick = |is_other: bool, own: f32, other: f32| if is_other { other } else { own };
        Self(
            std::array::from_fn(|i| pick(other.0[i] < self.0[i], self.0[i], other.0[i])),
            std::array::from_fn(|i| pick(other.1[i] > self.1[i], self.1[i], other.1[i])),
        )
    }

    #[inline(always)]
    fn meets(&self, other: &Self) -> bool {
        (0..4).fold(true, |all, i| all & (self.0[i] <= other.1[i]) & (other.0[i] <= self.1[i]))
    }
}

/// Each node halves a run of the faces, as their spatial order does. The root is node 1.
pub(crate) struct Tree {
    /// Three vertices, and the place among the faces that were given.
    faces: Vec<Face>,
    slot_of: Vec<u32>,
    centre: Point,
    bounds: Vec<Bounds>,
    nodes: Vec<Bounds>,
}

impl Tree {
    /// Call [`fit`](Self::fit) before searching it.
    pub fn new(faces: &[Face], points: &[Point]) -> Self {
        let centre = middle(points.len(), |vertex| points[vertex]);
        let middle = |&[a, b, c, _]: &Face| {
            let [a, b, c] = [a, b, c].map(|vertex| relative(points[vertex as usize], centre, 1.0));
            [0, 1, 2].map(|axis| a[axis] + b[axis] + c[axis])
        };
        let order = spatial(&faces.par_iter().map(middle).collect::<Vec<_>>(), |_| true);
        let mut slot_of = vec![0; faces.len()];
        order.iter().zip(0..).for_each(|(&place, slot)| slot_of[place as usize] = slot);
        let face = |&place: &u32| [faces[place as usize][0], faces[place as usize][1], faces[place as usize][2], place];
        let nodes = vec![Bounds::EMPTY; 2 * faces.len().div_ceil(LEAF).next_power_of_two()];
        Self { faces: order.par_iter().map(face).collect(), slot_of, centre, bounds: Vec::new(), nodes }
    }

    /// Makes each box hold its face anywhere on the way between two sets of points. A face that is not finite gets none.
    pub fn fit(&mut self, from: &[Point], to: &[Point]) {
        // Rounding keeps the order of numbers, so boxes that met still do.
        let of_point = |point: Point| {
            let [x, y, z] = relative(point, self.centre, 1.0);
            Bounds([x, y, z, 0.0], [x, y, z, 0.0])
        };
        let of_face = |&[a, b, c, _]: &Face| {
            let corners =
                [from[a as usize], from[b as usize], from[c as usize], to[a as usize], to[b as usize], to[c as usize]];
            let bounds = corners.iter().fold(Bounds::EMPTY, |bounds, &point| bounds.with(of_point(point)));
            if corners.into_iter().all(is_finite) { bounds } else { Bounds::EMPTY }
        };
        self.faces.par_iter().map(of_face).collect_into_vec(&mut self.bounds);
        self.fit_node(1, 0..self.faces.len());
    }

    fn fit_node(&mut self, node: usize, slots: Range<usize>) -> Bounds {
        let middle = slots.start + slots.len() / 2;
        self.nodes[node] = match slots.len() {
            ..=LEAF => self.bounds[slots].iter().fold(Bounds::EMPTY, |all, &bounds| all.with(bounds)),
            _ => self.fit_node(2 * node, slots.start..middle).with(self.fit_node(2 * node + 1, middle..slots.end)),
        };
        self.nodes[node]
    }

    /// Adds the slots whose boxes meet `bounds`.
    fn gather(&self, node: usize, slots: Range<usize>, bounds: &Bounds, found: &mut Vec<usize>) {
        let middle = slots.start + slots.len() / 2;
        match slots.len() {
            _ if !self.nodes[node].meets(bounds) => {}
            ..=LEAF => found.extend(slots.filter(|&slot| self.bounds[slot].meets(bounds))),
            _ => {
                self.gather(2 * node, slots.start..middle, bounds, found);
                self.gather(2 * node + 1, middle..slots.end, bounds, found);
            }
        }
    }

    /// The places of all faces in pairs that `meet`, of which one is among the `suspects`. `go_on` is asked now and then.
    pub fn search<E>(
        &self,
        suspects: impl IntoIterator<Item = u32>,
        meet: impl Fn([u32; 3], [u32; 3]) -> bool + Sync,
        mut go_on: impl FnMut() -> Result<(), E>,
    ) -> Result<Vec<u32>, E> {
        let mut is_suspect = vec![false; self.faces.len()];
        let slots = suspects.into_iter().map(|place| self.slot_of[place as usize]);
        let mut slots: Vec<u32> =
            slots.filter(|&slot| !std::mem::replace(&mut is_suspect[slot as usize], true)).collect();
        slots.par_sort_unstable();
        let is_found: Vec<AtomicBool> = is_suspect.iter().map(|_| AtomicBool::new(false)).collect();
        let corners = |slot: usize| [self.faces[slot][0], self.faces[slot][1], self.faces[slot][2]];
        let search_group = |(near, found): &mut (Vec<usize>, Vec<u32>), group: &[u32]| {
            near.clear();
            let around = group.iter().fold(Bounds::EMPTY, |all, &slot| all.with(self.bounds[slot as usize]));
            self.gather(1, 0..self.faces.len(), &around, near);
            // Of two suspects, the earlier tests the pair.
            near.retain(|&other| other > group[0] as usize || !is_suspect[other]);
            for own in group.iter().map(|&slot| slot as usize) {
                for &other in near.iter().filter(|&&other| {
                    self.bounds[own].meets(&self.bounds[other]) & ((other > own) | !is_suspect[other])
                }) {
                    if !(is_found[own].load(Relaxed) && is_found[other].load(Relaxed))
                        && meet(corners(own), corners(other))
                    {
                        let new = [own, other].into_iter().filter(|&slot| !is_found[slot].swap(true, Relaxed));
                        found.extend(new.map(|slot| self.faces[slot][3]));
                    }
                }
            }
        };
        let mut found = Vec::new();
        for batch in slots.chunks(rayon::current_num_threads() << 13) {
            go_on()?;
            let groups = batch.par_chunk_by(|a, b| *a as usize / LEAF == *b as usize / LEAF);
            let searched = groups.fold(Default::default, |mut lists, group| {
                search_group(&mut lists, group);
                lists
            });
            found.par_extend(searched.flat_map_iter(|(_, found)| found));
        }
        Ok(found)
    }
}
