//! The flat buffers that kernels read, for a whole mesh or for one tile with its halo.

use std::ops::Range;

use super::MAX_ROW;
use super::adjacency::{Adjacency, ends};
use super::faces::SortedFaces;
use super::halo::Region;
use crate::Findings;
use crate::schedule::{BLOCK, Sizes, cell};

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
    /// What adjacency shows of the tile's own faces and edges.
    pub findings: Findings,
}

impl Patch {
    /// The most faces in a patch: a single workgroup can still add up its sums within a shader's loop limit.
    pub const MAX_FACES: usize = 1 << 25;

    pub(super) fn new(all: &SortedFaces, region: Region) -> Self {
        let Region { vertices, owned_vertices, mut faces, owned_faces } = region;
        let mut triangles: Vec<u32> = all.all[owned_faces].iter().map(|face| face[3]).collect();
        let mut findings = Findings::default();
        let mut adjacency = Adjacency::new(&faces, vertices.len());

        let duplicates = adjacency.duplicates(&faces);
        if !duplicates.is_empty() {
            findings.duplicate_faces = duplicates.partition_point(|&face| (face as usize) < triangles.len());
            remove(&mut faces, &duplicates);
            remove(&mut triangles, &duplicates);
            adjacency = Adjacency::new(&faces, vertices.len());
        }

        let owned_sides = adjacency.across[..4 * triangles.len()].iter().zip(0u32..);
        // Each face has a fourth id, which is no side.
        findings.boundary_edges = owned_sides.filter(|&(&other, side)| other == side).count() - triangles.len();
        findings.non_manifold_edges = (adjacency.crowded.chunk_by(|a, b| a.0 == b.0))
            .map(|edge| edge[0].0.map(|end| vertices[end as usize] as usize))
            .filter(|&[a, b]| owned_vertices.contains(&a.min(b)))
            .count();
        adjacency.cut_crowded(&faces);

        let (mut reversed, mut twisted) = (Vec::new(), Vec::new());
        if adjacency.miswound {
            reversed = adjacency.orient(&faces);
            findings.reversed_faces = reversed[..triangles.len()].iter().filter(|&&reversed| reversed).count();
            faces.iter_mut().zip(&reversed).filter(|(_, reversed)| **reversed).for_each(|(face, _)| face.swap(1, 2));
            adjacency = Adjacency::new(&faces, vertices.len());
            adjacency.cut_crowded(&faces);
            twisted = adjacency.cut_twisted(&faces);
            findings.non_orientable_edges = twisted.partition_point(|&side| (side as usize) < 4 * triangles.len());
        }

        let mut sizes = Sizes { owned_faces: triangles.len() as u32, ..Sizes::new(faces.len(), vertices.len(), 0) };
        let mut counts = vec![0u32; sizes.vertices as usize];
        faces.as_flattened().iter().for_each(|&vertex| counts[vertex as usize] += 1);
        let (rows, links) = link(&faces, &adjacency.across, &counts, sizes);

        // A cut along a twist parts fans that the mesh itself does not, and a tile may lack some of a hub's faces.
        twisted.iter().flat_map(|&side| ends(&faces, side)).for_each(|vertex| counts[vertex as usize] = 0);
        let pinched = |&vertex: &usize| {
            (2..=MAX_ROW as u32).contains(&counts[vertex])
                && adjacency.fan(links[first_link(&rows, vertex) as usize]) < counts[vertex]
        };
        findings.non_manifold_vertices = (0..owned_vertices.len()).filter(pinched).count();

        sizes.links = links.len() as u32;
        let corners = per_side(sizes, |face| faces.get(face).copied().unwrap_or([sizes.vertices - 1; 3]));
        adjacency.across.extend(4 * faces.len() as u32..4 * sizes.faces);
        let across = per_side(sizes, |face| {
            let [a, b, c, _] = adjacency.across.as_chunks().0[face];
            [a, b, c]
        });
        Self { sizes, vertices, owned_vertices, corners, across, rows, links, triangles, reversed, findings }
    }
}

fn remove<T>(items: &mut Vec<T>, sorted: &[u32]) {
    let mut indices = 0u32..;
    items.retain(|_| indices.next().is_none_or(|index| sorted.binary_search(&index).is_err()));
}

fn per_side(sizes: Sizes, values: impl Fn(usize) -> [u32; 3]) -> Vec<u32> {
    let mut field = vec![0; 3 * sizes.faces as usize];
    for (number, block) in field.as_chunks_mut::<{ 3 * BLOCK }>().0.iter_mut().enumerate() {
        for lane in 0..BLOCK {
            [block[cell(lane, 0, 3)], block[cell(lane, 1, 3)], block[cell(lane, 2, 3)]] = values(number * BLOCK + lane);
        }
    }
    field
}

fn first_link(rows: &[u32], vertex: usize) -> u32 {
    rows[vertex / BLOCK] + (vertex % BLOCK) as u32
}

/// The CSR rows from vertices to the ids of their corners, interleaved within each block of vertices.
fn link(faces: &[[u32; 3]], across: &[u32], counts: &[u32], sizes: Sizes) -> (Vec<u32>, Vec<u32>) {
    let mut rows = vec![0];
    for block in counts.as_chunks::<BLOCK>().0 {
        let longest = block.iter().fold(0, |a, &b| a.max(b)).min(MAX_ROW as u32);
        rows.push(rows[rows.len() - 1] + longest * BLOCK as u32);
    }

    let mut links = vec![4 * (sizes.faces - 1); rows[rows.len() - 1] as usize + BLOCK];
    let first = |vertex: usize| first_link(&rows, vertex);
    // Hubs write to a spare link for now.
    let spare = rows[rows.len() - 1];
    let is_hub = |vertex: usize| counts[vertex] as usize > MAX_ROW;
    let mut next: Vec<u32> =
        (0..counts.len()).map(|vertex| if is_hub(vertex) { spare } else { first(vertex) }).collect();
    for (face, &[a, b, c]) in faces.iter().enumerate() {
        for (vertex, j) in [(a, 0), (b, 1), (c, 2)] {
            let next = &mut next[vertex as usize];
            links[*next as usize] = 4 * face as u32 + j;
            *next = spare.min(*next + BLOCK as u32);
        }
    }

    if (0..counts.len()).any(is_hub) {
        let ids = (0u32..).filter(|id| id % 4 < 3);
        let mut at_hubs: Vec<_> =
            faces.as_flattened().iter().map(|&v| v as usize).zip(ids).filter(|&(v, _)| is_hub(v)).collect();
        at_hubs.sort_unstable();
        for corners in at_hubs.chunk_by(|a, b| a.0 == b.0) {
            let start = first(corners[0].0) as usize;
            (0..MAX_ROW).for_each(|k| links[start + k * BLOCK] = corners[k * corners.len() / MAX_ROW].1);
            // A hub on a border must still be seen to be there.
            let is_open = |id: u32| (id & !3..(id & !3) + 3).any(|side| side != id && across[side as usize] == side);
            links[start] = corners.iter().map(|corner| corner.1).find(|&id| is_open(id)).unwrap_or(links[start]);
        }
    }
    (rows, links)
}
