//! What a block of a larger surface needs: its order, its components, and the rims that its neighbours take as halo.

use std::ops::Range;

pub(crate) use super::faces::components;
use super::halo::{Growth, Mesh, Start};
pub(crate) use super::tangle::plenty;
use super::{Groups, Topology};

impl Topology {
    /// For one run over the vertices at `own` in `order`, which has each vertex once. They should be in [`spatial`](super::spatial)
    /// order. A face belongs to the block that has the first of its vertices.
    pub(crate) fn of_block(triangles: &[[u32; 3]], order: Vec<u32>, own: Range<usize>) -> Self {
        Self { reused: false, ..Self::assemble(triangles, &vec![true; order.len()], (own, order), None) }
    }
}

/// Some faces of a block, over vertices of their own.
pub(crate) struct Rim {
    pub triangles: Vec<[u32; 3]>,
    /// The block's number of each.
    pub vertices: Vec<u32>,
}

/// So many `rings` of the `triangles` around each of the `borders`, whose vertices are in rising order. Where those would
/// be too many together they are grown sparingly, as a tile's halo is.
pub(crate) fn rims(triangles: &[[u32; 3]], vertices: usize, borders: &[&[u32]], rings: usize) -> Vec<Rim> {
    let around = Groups::new(vertices, triangles.iter().zip(0u32..), |(&[a, b, c], face)| {
        [(a as usize, face), (b as usize, face), (c as usize, face)]
    });
    let mesh = Mesh { faces_at: |vertex| around.get(vertex as usize), corners_of: |face| triangles[face as usize] };
    let grow = |border: &[u32], add: &mut dyn FnMut(&mut Growth, &Start) -> bool| {
        let mut growth = Growth::new(0..0, vertices);
        border.iter().for_each(|&vertex| _ = growth.numbers.of(vertex));
        let is_done = add(&mut growth, &Start { seeds: border.len(), faces: 0..0 });
        is_done.then_some(Rim { triangles: growth.faces, vertices: growth.numbers.vertices })
    };
    let most = plenty(triangles.len(), rings);
    let mut left = most;
    let mut wholly = |growth: &mut Growth, start: &Start| {
        let fits = growth.add_whole_rings(&mesh, start, rings, left);
        left = left.saturating_sub(growth.faces.len());
        fits
    };
    borders.iter().map(|border| grow(border, &mut wholly)).collect::<Option<_>>().unwrap_or_else(|| {
        let total: usize = borders.iter().map(|border| border.len()).sum();
        let mut sparingly = |growth: &mut Growth, start: &Start| {
            growth.add_sparingly(&mesh, start, rings, (most as u64 * start.seeds as u64 / total as u64) as usize);
            true
        };
        borders.iter().filter_map(|border| grow(border, &mut sparingly)).collect()
    })
}
