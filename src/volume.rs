//! Which components are closed, and how a run changes their volumes.

use std::collections::BTreeMap;
use std::ops::Range;

use nalgebra::Vector3;
use rayon::prelude::*;

use crate::topology::Face;
use crate::{Topology, Warning};

/// A change beyond this fraction is worth a warning.
const NOTABLE: f64 = 0.05;
/// In cubic edges. What holds less is two sides of one sheet.
const EMPTY: f64 = 1e-9;
/// Sums are taken over so many faces at a time, and then in order, so that threads cannot change them.
const RUN: usize = 1 << 14;

/// A surface and its displacements, in a unit near the edge length.
pub(crate) struct MovedSurface<'a, P> {
    pub topology: &'a Topology,
    /// Of each welded vertex.
    pub position: P,
    pub displacements: &'a [[f32; 3]],
    /// As [`Patch::signs`](crate::topology::Patch::signs), in order.
    pub signs: &'a [(u32, i8)],
}

/// Sums over some of a component's faces. They add up across tiles and blocks.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Shell {
    /// A point on it, which keeps the digits of a small component far from the origin.
    apex: [f64; 3],
    /// Of the cones from there to the faces, before the run.
    volume: f64,
    /// The sum of their area vectors, by which that moves to another apex.
    area: [f64; 3],
    /// The volume that they have swept.
    pub change: f64,
    /// A hash of their boundary, which is 0 if each edge is run along as often one way as the other.
    boundary: u64,
}

impl Shell {
    pub fn add(&mut self, other: Self) {
        let area = Vector3::from(other.area);
        self.volume += other.volume + (Vector3::from(other.apex) - Vector3::from(self.apex)).dot(&area) / 3.0;
        self.area = (Vector3::from(self.area) + area).into();
        self.change += other.change;
        self.boundary = self.boundary.wrapping_add(other.boundary);
    }

    /// The signed fraction by which its volume has changed, if it is closed.
    pub fn growth(&self) -> Option<f64> {
        (self.boundary == 0 && self.volume.abs() > EMPTY).then(|| self.change / self.volume)
    }
}

impl<P: Fn(u32) -> Vector3<f64> + Sync> MovedSurface<'_, P> {
    /// Some of the faces: each one's place, corners and sign.
    pub fn faces(&self, places: Range<usize>) -> impl Iterator<Item = (usize, [u32; 3], i8)> {
        let first = self.signs.partition_point(|&(face, _)| (face as usize) < places.start);
        let mut signs = self.signs[first..].iter().peekable();
        places.map(move |place| {
            let [a, b, c, _]: Face = self.topology.faces.all[place];
            (place, [a, b, c], signs.next_if(|sign| sign.0 as usize == place).map_or(1, |sign| sign.1))
        })
    }

    #[inline(always)]
    pub fn shift(&self, vertex: u32) -> Vector3<f64> {
        Vector3::from(self.displacements[vertex as usize]).cast()
    }

    /// The shell of each group that `label` puts vertices in. A block's halo has not moved, so each block gets the
    /// volume that its own vertices sweep, to first order at its border.
    pub fn shells(&self, label: impl Fn(u32) -> u32 + Sync) -> BTreeMap<u32, Shell> {
        let (count, owned) = (self.topology.faces.all.len(), self.topology.owned_faces());
        let of_run = |start: usize| {
            let mut shells = BTreeMap::new();
            let mut current: Option<(u32, Shell)> = None;
            for (place, corners, sign) in self.faces(start..count.min(start + RUN)) {
                let [a, b, c] = [(self.position)(corners[0]), (self.position)(corners[1]), (self.position)(corners[2])];
                let [da, db, dc] = [self.shift(corners[0]), self.shift(corners[1]), self.shift(corners[2])];
                let (u, v, du, dv) = (b - a, c - a, db - da, dc - da);
                let doubled = u.cross(&v);
                // Twice the area vector's mean over the move.
                let swept = doubled + (u.cross(&dv) + du.cross(&v)) * 0.5 + du.cross(&dv) * (1.0 / 3.0);
                let change = swept.dot(&(da + db + dc)) * (f64::from(sign) / 6.0);
                let is_owned = owned.contains(&place);
                // A face that is left out is a hole.
                if !change.is_finite() || !(is_owned || change != 0.0) {
                    continue;
                }
                let label = label(corners[0]);
                if let Some(done) = current.take_if(|current| current.0 != label) {
                    merge(&mut shells, done);
                }
                let empty = || Shell { apex: a.into(), volume: 0.0, area: [0.0; 3], change: 0.0, boundary: 0 };
                let shell = &mut current.get_or_insert_with(|| (label, empty())).1;
                shell.change += change;
                if is_owned {
                    let area = doubled * (0.5 * f64::from(sign));
                    shell.volume += (a - Vector3::from(shell.apex)).dot(&area) * (1.0 / 3.0);
                    shell.area = (Vector3::from(shell.area) + area).into();
                    shell.boundary = shell.boundary.wrapping_add(boundary_hash([a, b, c]).wrapping_mul(sign as u64));
                }
            }
            current.into_iter().for_each(|last| merge(&mut shells, last));
            shells
        };
        let runs: Vec<_> = (0..count.div_ceil(RUN)).into_par_iter().map(|run| of_run(run * RUN)).collect();
        let mut shells = BTreeMap::new();
        runs.into_iter().flatten().for_each(|shell| merge(&mut shells, shell));
        shells
    }
}

pub(crate) fn merge<K: Ord>(shells: &mut BTreeMap<K, Shell>, (key, shell): (K, Shell)) {
    shells.entry(key).and_modify(|known| known.add(shell)).or_insert(shell);
}

/// A sum over a face's sides, each of which cancels the same side run the other way. Positions name the vertices, since
/// blocks share no numbers.
#[inline(always)]
fn boundary_hash(corners: [Vector3<f64>; 3]) -> u64 {
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let key = |point: Vector3<f64>| {
        // Adding zero turns -0 into 0.
        let [x, y, z] = [(point.x + 0.0).to_bits(), (point.y + 0.0).to_bits(), (point.z + 0.0).to_bits()];
        fold(fold(x ^ 0x9e37_79b9_7f4a_7c15, y ^ 0xbf58_476d_1ce4_e5b9), z ^ 0x94d0_49bb_1331_11eb)
    };
    let [a, b, c] = [key(corners[0]), key(corners[1]), key(corners[2])];
    let times = |x: u64, y: u64, z: u64| x.rotate_left(32).wrapping_mul(y.wrapping_sub(z));
    times(a, b, c).wrapping_add(times(b, c, a)).wrapping_add(times(c, a, b))
}

/// What some closed components have done together. A cavity is wound inward, so its volume counts against the rest.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Volumes {
    before: f64,
    change: f64,
    /// How many have changed notably, and the volume and growth of the largest of those.
    notable: usize,
    largest: (f64, f64),
}

impl Volumes {
    /// Passes over those that are open.
    pub fn of(shells: impl IntoIterator<Item = Shell>) -> Self {
        let of_one = |shell: Shell| {
            let (growth, whole) =
                (shell.growth()?, Self { before: shell.volume, change: shell.change, ..Self::default() });
            Some(if growth.abs() > NOTABLE {
                Self { notable: 1, largest: (shell.volume.abs(), growth), ..whole }
            } else {
                whole
            })
        };
        shells.into_iter().filter_map(of_one).fold(Self::default(), |all, one| all + one)
    }

    pub fn growth(self) -> Option<f64> {
        (self.before.abs() > EMPTY).then(|| self.change / self.before + 0.0)
    }

    pub fn warning(self) -> Option<Warning> {
        let together = self.growth().filter(|growth| growth.abs() > NOTABLE);
        let change = if self.notable > 0 { self.largest.1 } else { together? };
        Some(Warning::VolumeChanged { parts: self.notable, change })
    }
}

impl std::ops::Add for Volumes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            before: self.before + other.before,
            change: self.change + other.change,
            notable: self.notable + other.notable,
            largest: if other.largest.0 > self.largest.0 { other.largest } else { self.largest },
        }
    }
}
