//! The flat buffers that kernels read, for a whole mesh or for one tile with its halo.

use std::ops::Range;

use rayon::prelude::*;

use super::MAX_ROW;
use super::adjacency::{Adjacency, ends};
use super::faces::{SortedFaces, components};
use super::halo::Region;
use super::links::Links;
use crate::Findings;
use crate::schedule::{BUNDLE, Sizes, cell};

/// Faces and vertices numbered from zero, with no duplicate face, and neighbours wound alike.
///
/// Padding faces have the last padding vertex at every corner, and padding links name the last padding face.
pub(crate) struct Patch {
    pub sizes: Sizes,
    /// The topology's number of each vertex. The tile's own come first.
    pub vertices: Vec<u32>,
    pub owned_vertices: Range<usize>,
    pub corners: Vec<u32>,
    pub across: Vec<u32>,
    pub rows: Vec<u32>,
    pub links: Vec<u32>,
    /// The caller's index of each of the tile's own faces.
    pub triangles: Vec<u32>,
    /// Whether each face was reversed. Empty if none was.
    pub reversed: Vec<bool>,
    /// Those of the tile's own faces that do not count as the caller gave them: the place in the topology, and -1 for
    /// one that was reversed or 0 for a duplicate.
    pub signs: Vec<(u32, i8)>,
    /// Whether any edge has more than two faces, in the halo too.
    pub has_junctions: bool,
    /// What adjacency shows of the tile's own faces and edges.
    pub findings: Findings,
}

impl Patch {
    /// The most faces in a patch: a single workgroup can still add up its sums within a shader's loop limit.
    pub const MAX_FACES: usize = 1 << 25;

    /// `page` is as in [`Links::new`].
    pub(super) fn new(all: &SortedFaces, region: Region, page: usize) -> Self {
        let Region { vertices, owned_vertices, mut faces, owned_faces } = region;
        let mut triangles: Vec<u32> = all.all[owned_faces.clone()].iter().map(|face| face[3]).collect();
        let mut findings = Findings::default();
        let connect = |faces: &[[u32; 3]]| {
            let links = Links::new(faces, vertices.len(), page);
            (Adjacency::new(faces, &links), links)
        };
        let (mut adjacency, mut links) = connect(&faces);

        let duplicates = adjacency.duplicates(&faces);
        if !duplicates.is_empty() {
            findings.duplicate_faces = duplicates.partition_point(|&face| (face as usize) < triangles.len());
            remove(&mut faces, &duplicates);
            remove(&mut triangles, &duplicates);
            (adjacency, links) = connect(&faces);
        }

        let owned_sides = adjacency.across[..4 * triangles.len()].iter().zip(0u32..);
        // Each face has a fourth id, which is no side.
        findings.boundary_edges = owned_sides.filter(|&(&other, side)| other == side).count() - triangles.len();
        findings.non_manifold_edges = (adjacency.crowded.chunk_by(|a, b| a.0 == b.0))
            .map(|edge| edge[0].0.map(|end| vertices[end as usize] as usize))
            .filter(|&[a, b]| owned_vertices.contains(&a.min(b)))
            .count();
        adjacency.cut_crowded(&faces);

        let has_junctions = !adjacency.crowded.is_empty();
        let (mut reversed, mut twisted) = (Vec::new(), Vec::new());
        if adjacency.miswound {
            reversed = adjacency.orient(&faces);
            findings.reversed_faces = reversed[..triangles.len()].iter().filter(|&&reversed| reversed).count();
            faces.iter_mut().zip(&reversed).filter(|(_, reversed)| **reversed).for_each(|(face, _)| face.swap(1, 2));
            (adjacency, links) = connect(&faces);
            adjacency.cut_crowded(&faces);
            twisted = adjacency.cut_twisted(&faces);
            findings.non_orientable_edges = twisted.partition_point(|&side| (side as usize) < 4 * triangles.len());
        }

        links.show_borders(&faces, &adjacency.across);
        // A cut along a twist parts fans that the mesh itself does not, and a tile may lack some of a hub's faces.
        twisted.iter().flat_map(|&side| ends(&faces, side)).for_each(|vertex| links.counts[vertex as usize] = 0);
        let pinched = |vertex: usize| {
            let count = links.counts[vertex];
            (2..=MAX_ROW as u32).contains(&count) && adjacency.fan(links.links[links.first(vertex)]) < count
        };
        let pinched_in = |bundle: usize| {
            let vertices = (bundle * BUNDLE..owned_vertices.len()).zip(adjacency.closed_fans(&links, bundle));
            vertices.filter(|&(vertex, closed)| !closed && pinched(vertex)).count()
        };
        let bundles = (0..owned_vertices.len().div_ceil(BUNDLE)).into_par_iter().with_min_len(links.page / BUNDLE);
        findings.non_manifold_vertices = bundles.map(pinched_in).sum();

        let signs = signs(owned_faces, &duplicates[..findings.duplicate_faces], &reversed);
        let Links { rows, links, page, .. } = links;
        let sizes = Sizes {
            owned_faces: triangles.len() as u32,
            links: links.len() as u32,
            ..Sizes::new(faces.len(), vertices.len(), 0)
        };
        let corners = per_side(sizes, page, |face| faces.get(face).copied().unwrap_or([sizes.vertices - 1; 3]));
        adjacency.across.extend(4 * faces.len() as u32..4 * sizes.faces);
        let across = per_side(sizes, page, |face| {
            let [a, b, c, _] = adjacency.across.as_chunks().0[face];
            [a, b, c]
        });
        Self {
            sizes,
            vertices,
            owned_vertices,
            corners,
            across,
            rows,
            links,
            triangles,
            reversed,
            signs,
            has_junctions,
            findings,
        }
    }

    pub fn corners_of(&self, face: u32) -> [u32; 3] {
        [0, 1, 2].map(|j| self.corners[cell(face as usize, j, 3)])
    }

    /// The corners of the faces at a vertex, from that vertex on.
    pub fn fan(&self, vertex: u32) -> impl Iterator<Item = [u32; 3]> + Clone {
        let (bundle, lane) = (vertex as usize / BUNDLE, vertex as usize % BUNDLE);
        let row =
            self.links[self.rows[bundle] as usize..self.rows[bundle + 1] as usize].iter().skip(lane).step_by(BUNDLE);
        row.filter(|&&id| id / 4 + 1 < self.sizes.faces).map(|&id| {
            let mut corners = self.corners_of(id / 4);
            corners.rotate_left(id as usize % 4);
            corners
        })
    }

    /// The ends of each side that has no face across it, the lower first.
    pub fn open_sides(&self) -> impl Iterator<Item = [u32; 2]> {
        let sides = (0..self.sizes.faces).flat_map(|face| (0..3).map(move |j| (face, j)));
        sides.filter(|&(face, j)| self.across[cell(face as usize, j, 3)] / 4 == face).filter_map(|(face, j)| {
            let [from, to] = [1, 2].map(|k| self.corners_of(face)[(j + k) % 3]);
            (from != to).then_some([from.min(to), from.max(to)])
        })
    }

    /// The lowest vertex of each vertex's component.
    pub fn components(&self) -> impl Iterator<Item = usize> + use<> {
        let faces: Vec<[u32; 3]> = (0..self.sizes.faces).map(|face| self.corners_of(face)).collect();
        let lowest = components(&faces, self.sizes.vertices as usize).take(self.vertices.len());
        lowest.enumerate().map(|(vertex, lowest)| lowest.map_or(vertex, |lowest| lowest as usize))
    }
}

/// `duplicates` count from the first of the `owned` faces, and `reversed` leaves them out.
fn signs(owned: Range<usize>, duplicates: &[u32], reversed: &[bool]) -> Vec<(u32, i8)> {
    let kept = (0..owned.len() as u32).filter(|face| duplicates.binary_search(face).is_err());
    let reversed = reversed.iter().zip(kept).filter(|(reversed, _)| **reversed).map(|(_, face)| (face, -1));
    let all = duplicates.iter().map(|&face| (face, 0)).chain(reversed);
    all.map(|(face, sign)| (owned.start as u32 + face, sign)).collect()
}

fn remove<T>(items: &mut Vec<T>, sorted: &[u32]) {
    let mut indices = 0u32..;
    items.retain(|_| indices.next().is_none_or(|index| sorted.binary_search(&index).is_err()));
}

fn per_side(sizes: Sizes, page: usize, values: impl Fn(usize) -> [u32; 3] + Sync) -> Vec<u32> {
    let mut field = crate::pages::zeros(3 * sizes.faces as usize);
    let bundles = field.as_chunks_mut::<{ 3 * BUNDLE }>().0.par_iter_mut().with_min_len(2 * page / BUNDLE);
    bundles.enumerate().for_each(|(number, bundle)| {
        for lane in 0..BUNDLE {
            [bundle[cell(lane, 0, 3)], bundle[cell(lane, 1, 3)], bundle[cell(lane, 2, 3)]] =
                values(number * BUNDLE + lane);
        }
    });
    field
}
