//! The flat buffers that kernels read, for a whole mesh or for one tile with its halo.

use std::ops::Range;

use super::MAX_ROW;
use super::adjacency::Adjacency;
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

        let mut reversed = Vec::new();
        if adjacency.miswound {
            reversed = adjacency.orient(&faces);
            findings.reversed_faces = reversed[..triangles.len()].iter().filter(|&&reversed| reversed).count();
            faces.iter_mut().zip(&reversed).filter(|(_, reversed)| **reversed).for_each(|(face, _)| face.swap(1, 2));
            adjacency = Adjacency::new(&faces, vertices.len());
            adjacency.cut_crowded(&faces);
            let twisted = adjacency.cut_twisted(&faces);
            findings.non_orientable_edges = twisted.partition_point(|&side| (side as usize) < 4 * triangles.len());
        }

        let mut sizes = Sizes { owned_faces: triangles.len() as u32, ..Sizes::new(faces.len(), vertices.len(), 0) };
        let (rows, links) = link(&faces, &adjacency.across, sizes);
        sizes.links = links.len() as u32;
        let corners = per_side(sizes, |face| faces.get(face).copied().unwrap_or([sizes.vertices - 1; 3]));
        adjacency.across.extend(4 * faces.len() as u32..4 * sizes.faces);
        let across = per_side(sizes, |face| [0, 1, 2].map(|j| adjacency.across[4 * face + j]));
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
            for (j, value) in values(number * BLOCK + lane).into_iter().enumerate() {
                block[cell(lane, j, 3)] = value;
            }
        }
    }
    field
}

/// The CSR rows from vertices to the ids of their corners, interleaved within each block of vertices.
fn link(faces: &[[u32; 3]], across: &[u32], sizes: Sizes) -> (Vec<u32>, Vec<u32>) {
    let corners =
        || faces.iter().zip(0u32..).flat_map(|(face, f)| [0, 1, 2].map(|j| (face[j as usize] as usize, 4 * f + j)));
    let mut counts = vec![0u32; sizes.vertices as usize];
    corners().for_each(|(vertex, _)| counts[vertex] += 1);

    let mut rows = vec![0];
    for block in counts.as_chunks::<BLOCK>().0 {
        let longest = block.iter().fold(0, |a, &b| a.max(b)).min(MAX_ROW as u32);
        rows.push(rows[rows.len() - 1] + longest * BLOCK as u32);
    }

    let mut links = vec![4 * (sizes.faces - 1); rows[rows.len() - 1] as usize + BLOCK];
    let place = |vertex: usize, k: usize| rows[vertex / BLOCK] as usize + k * BLOCK + vertex % BLOCK;
    let mut filled = vec![0u32; counts.len()];
    let mut open_corners = Vec::new();
    corners().for_each(|(vertex, id)| {
        let (mut k, count) = (filled[vertex] as usize, counts[vertex] as usize);
        filled[vertex] += 1;
        if count > MAX_ROW {
            k = (k as u64 * MAX_ROW as u64 / count as u64) as usize;
            if (id & !3..(id & !3) + 3).any(|side| side != id && across[side as usize] == side) {
                open_corners.push((vertex, id));
            }
        }
        links[place(vertex, k)] = id;
    });
    // A hub on a border must still be seen to be there.
    for (vertex, id) in open_corners {
        links[place(vertex, 0)] = id;
    }
    (rows, links)
}
