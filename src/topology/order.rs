//! Orders vertices so that neighbours are near each other in memory, whatever order they came in.

use std::cmp::Ordering;
use std::ops::Range;

use rayon::prelude::*;

use super::Groups;
use super::kd_tree::{self, Space};
use crate::coordinate::{Coordinate, middle, relative, typical_distance, widen};

/// A box of this many vertices is not halved again, but sorted along a curve through a grid of so many cells a side.
const LEAF: usize = 2048;
const CELLS: usize = 16;

/// A position, as integers that sort as its coordinates do, and the vertex.
type Entry = [i32; 4];

/// The `wanted` vertices as the leaves of a k-d tree. Down to a leaf, each half, quarter and so on fills a box.
pub(crate) fn spatial<T: Coordinate>(points: &[[T; 3]], wanted: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut order: Vec<u32> = (0..points.len() as u32).filter(|&vertex| wanted(vertex as usize)).collect();
    let point = |i: usize| widen(points[order[i] as usize]);
    let centre = middle(order.len(), point);
    let unit = typical_distance(order.len(), |i| [point(i), centre]);
    let key = |x: f32| if x.is_finite() { sortable(x.to_bits() as i32) } else { 0 };
    let mut entries: Vec<Entry> = crate::pages::with_capacity(order.len());
    entries.par_extend(order.par_iter().enumerate().map(|(i, &vertex)| {
        let [x, y, z] = relative(point(i), centre, unit);
        [key(x), key(y), key(z), vertex as i32]
    }));
    kd_tree::build::<Boxes>(&mut entries, &mut vec![(); order.len().div_ceil(LEAF).next_power_of_two()]);
    order.par_iter_mut().zip(entries).for_each(|(vertex, entry)| *vertex = entry[3] as u32);
    order
}

/// Maps the bits of a float to an integer in the same order, and back.
fn sortable(bits: i32) -> i32 {
    bits ^ (bits >> 31 & i32::MAX)
}

/// Cuts along the axes, which are all that a tile needs to be compact.
struct Boxes;

impl Space for Boxes {
    type Point = Entry;
    type Cut = ();
    const LEAF: usize = LEAF;

    fn widest_axis(entries: &[Entry]) -> usize {
        sides(entries)[2].0
    }

    #[inline(always)]
    fn compare(axis: usize, a: &Entry, b: &Entry) -> Ordering {
        a[axis].cmp(&b[axis])
    }

    fn cut(_: usize, _: &Entry) {}

    fn finish_leaf(entries: &mut [Entry]) {
        sort_leaf(entries);
    }
}

/// The axes, each with the range of the coordinates along it, from the shortest to the longest. Judged from a sample.
fn sides(entries: &[Entry]) -> [(usize, Range<f32>); 3] {
    let (mut low, mut high) = ([i32::MAX; 4], [i32::MIN; 4]);
    for entry in entries.iter().step_by(entries.len().isqrt().max(2) / 2) {
        low = std::array::from_fn(|axis| low[axis].min(entry[axis]));
        high = std::array::from_fn(|axis| high[axis].max(entry[axis]));
    }
    let mut sides = [0, 1, 2].map(|axis| (axis, value(low[axis])..value(high[axis])));
    sides.sort_by(|(_, a), (_, b)| (a.end - a.start).total_cmp(&(b.end - b.start)));
    sides
}

fn value(key: i32) -> f32 {
    f32::from_bits(sortable(key) as u32)
}

/// One counting sort, by Hilbert's curve over the two longer sides, does the work of many halvings.
fn sort_leaf(entries: &mut [Entry]) {
    let [_, across, along] =
        sides(entries).map(|(axis, side)| (axis, side.start, CELLS as f32 / (side.end - side.start)));
    let cell = |entry: &Entry, (axis, start, scale): (usize, f32, f32)| {
        usize::from(((value(entry[axis]) - start) * scale) as u8).min(CELLS - 1)
    };
    let places: Vec<u8> = entries.iter().map(|entry| HILBERT[cell(entry, along)][cell(entry, across)]).collect();
    let sorted = Groups::new(CELLS * CELLS, entries.iter().zip(&places), |(&entry, &place)| [(place.into(), entry)]);
    entries.copy_from_slice(&sorted.items);
}

/// The place of each cell along the curve.
const HILBERT: [[u8; CELLS]; CELLS] = {
    let (mut places, mut place) = ([[0; CELLS]; CELLS], 0);
    while place < CELLS * CELLS {
        let (mut x, mut y, mut size) = (0, 0, 1);
        while size < CELLS {
            (x, y) = match place / (size * size) % 4 {
                0 => (y, x),
                1 => (x, y + size),
                2 => (x + size, y + size),
                _ => (2 * size - 1 - y, size - 1 - x),
            };
            size *= 2;
        }
        places[x][y] = place as u8;
        place += 1;
    }
    places
};

/// The `used` vertices in the order that a flood reaches them, for when there are no positions to go by.
pub(super) fn breadth_first(triangles: &[[u32; 3]], used: &[bool]) -> Vec<u32> {
    let faces =
        Groups::new(used.len(), triangles.iter().zip(0u32..), |(corners, face)| corners.map(|v| (v as usize, face)));
    let mut waiting = used.to_vec();
    let mut order = Vec::with_capacity(used.len());
    let mut visited = 0;
    for seed in 0..used.len() {
        if std::mem::take(&mut waiting[seed]) {
            order.push(seed as u32);
        }
        while let Some(&vertex) = order.get(visited) {
            let around = faces.get(vertex as usize).iter().flat_map(|&face| triangles[face as usize]);
            order.extend(around.filter(|&other| std::mem::take(&mut waiting[other as usize])));
            visited += 1;
        }
    }
    order
}
