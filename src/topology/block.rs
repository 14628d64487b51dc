//! What a block of a larger surface needs: its order, its components, and the rims that its neighbours take as halo.

use std::ops::Range;

pub(crate) use super::faces::components;
pub(crate) use super::order::spatial;
pub(crate) use super::tangle::plenty;
use super::tangle::sparing_halo;
use super::{Groups, MAX_ROW, NONE, Topology};

impl Topology {
    /// For one run over the vertices at `own` in `order`, which has each vertex once. They should be in [`spatial`]
    /// order. A face belongs to the block that has the first of its vertices.
    pub(crate) fn of_block(triangles: &[[u32; 3]], order: Vec<u32>, own: Range<usize>) -> Self {
        Self { reused: false, ..Self::assemble(triangles, &vec![true; order.len()], (own, order), None) }
    }
}

/// Finds the faces near some vertices.
pub(crate) struct Rims<'a> {
    triangles: &'a [[u32; 3]],
    around: Groups<u32>,
    /// The last search that met each vertex, and each face.
    met: [Vec<u32>; 2],
    searches: u32,
}

impl<'a> Rims<'a> {
    pub fn new(triangles: &'a [[u32; 3]], vertices: usize) -> Self {
        let around = Groups::new(vertices, triangles.iter().zip(0u32..), |(&[a, b, c], face)| {
            [(a as usize, face), (b as usize, face), (c as usize, face)]
        });
        Self { triangles, around, met: [vec![NONE; vertices], vec![NONE; triangles.len()]], searches: 0 }
    }

    /// So many `rings` of faces around each of the `borders`, whose vertices are in rising order. Where those would be
    /// too many they are grown sparingly, as a tile's halo is.
    pub fn around(&mut self, borders: &[&[u32]], rings: usize) -> Vec<Vec<u32>> {
        let most = plenty(self.triangles.len(), rings);
        let mut left = most;
        let whole =
            borders.iter().map(|border| self.whole_rings(border.to_vec(), rings, &mut left)).collect::<Option<_>>();
        whole.unwrap_or_else(|| {
            let total: usize = borders.iter().map(|border| border.len()).sum();
            let rim = |border: &&[u32]| {
                let seeds = (border.to_vec(), |vertex| border.binary_search(&vertex).is_ok());
                let share = (most as u64 * border.len() as u64 / total as u64) as usize;
                let faces_at = |vertex: u32| self.around.get(vertex as usize);
                sparing_halo(seeds, faces_at, |face| self.triangles[face as usize], rings, share)
            };
            borders.iter().map(rim).collect()
        })
    }

    /// `None` if they have more faces than are `left`.
    fn whole_rings(&mut self, mut ring: Vec<u32>, rings: usize, left: &mut usize) -> Option<Vec<u32>> {
        self.searches += 1;
        let ([vertices, faces], search) = (&mut self.met, self.searches);
        let is_new = |met: &mut [u32], item: u32| std::mem::replace(&mut met[item as usize], search) != search;
        ring.retain(|&vertex| is_new(vertices, vertex));
        let mut found = Vec::new();
        for _ in 0..rings {
            let before = found.len();
            let around =
                ring.iter().map(|&vertex| self.around.get(vertex as usize)).filter(|around| around.len() <= MAX_ROW);
            found.extend(around.flatten().filter(|&&face| is_new(faces, face)));
            *left = left.checked_sub(found.len() - before)?;
            let corners = found[before..].iter().flat_map(|&face: &u32| self.triangles[face as usize]);
            ring = corners.filter(|&vertex| is_new(vertices, vertex)).collect();
        }
        Some(found)
    }
}
