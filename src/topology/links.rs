//! The CSR rows from vertices to the ids of their corners, interleaved within each bundle of vertices.

use rayon::prelude::*;

use super::{Groups, MAX_ROW};
use crate::schedule::{BUNDLE, Sizes};

/// Each vertex's corners, in rising order. A hub has only some of them.
pub(super) struct Links {
    /// The corners that each vertex really has.
    pub counts: Vec<u32>,
    pub rows: Vec<u32>,
    pub links: Vec<u32>,
    /// The vertices that one task takes.
    pub page: usize,
}

impl Links {
    /// `page` is a multiple of [`BUNDLE`], or more than there are vertices. It has no effect on the result.
    pub fn new(faces: &[[u32; 3]], vertices: usize, page: usize) -> Self {
        let sizes = Sizes::new(faces.len(), vertices, 0);
        let page = page.min(sizes.vertices as usize);
        let corners = Corners::new(faces, (sizes.vertices as usize).div_ceil(page), page);
        let mut counts = vec![0u32; sizes.vertices as usize];
        counts.par_chunks_mut(page).enumerate().for_each(|(number, counts)| {
            corners.for_each(number, |vertex, _| counts[vertex] += 1);
        });
        let mut rows = vec![0];
        for bundle in counts.as_chunks::<BUNDLE>().0 {
            let longest = bundle.iter().fold(0, |a, &b| a.max(b)).min(MAX_ROW as u32);
            rows.push(rows[rows.len() - 1] + longest * BUNDLE as u32);
        }

        let padding = 4 * (sizes.faces - 1);
        let mut links: Vec<u32> = crate::pages::zeros(rows[rows.len() - 1] as usize + BUNDLE);
        let mut rest = links.as_mut_slice();
        let shares: Vec<&mut [u32]> = (0..counts.len())
            .step_by(page)
            .map(|first| {
                let len = rows[counts.len().min(first + page) / BUNDLE] - rows[first / BUNDLE];
                rest.split_off_mut(..len as usize).expect("the rows add up")
            })
            .collect();
        rest.fill(padding);
        shares.into_par_iter().zip(counts.par_chunks(page)).enumerate().for_each(|(number, (links, counts))| {
            let rows = &rows[number * page / BUNDLE..];
            let first = |vertex: usize| rows[vertex / BUNDLE] - rows[0] + (vertex % BUNDLE) as u32;
            links.fill(padding);
            // A hub's next link is beyond all others.
            let mut next: Vec<u32> = (0..counts.len())
                .map(|vertex| if counts[vertex] as usize > MAX_ROW { u32::MAX } else { first(vertex) })
                .collect();
            let mut at_hubs = Vec::new();
            corners.for_each(number, |vertex, id| match links.get_mut(next[vertex] as usize) {
                Some(link) => (*link, next[vertex]) = (id, next[vertex] + BUNDLE as u32),
                None => at_hubs.push((vertex, id)),
            });
            at_hubs.sort_unstable();
            for corners in at_hubs.chunk_by(|a, b| a.0 == b.0) {
                let start = first(corners[0].0) as usize;
                (0..MAX_ROW).for_each(|k| links[start + k * BUNDLE] = corners[k * corners.len() / MAX_ROW].1);
            }
        });
        Self { counts, rows, links, page }
    }

    /// Where a vertex's first link is.
    pub fn first(&self, vertex: usize) -> usize {
        self.rows[vertex / BUNDLE] as usize + vertex % BUNDLE
    }

    /// The ids of all corners at vertices that have more than `most`.
    pub fn corners_beyond(&self, faces: &[[u32; 3]], most: usize) -> Vec<u32> {
        if self.counts.iter().fold(0, |a, &b| a.max(b)) as usize <= most {
            return Vec::new();
        }
        let in_run = |(run, faces): (usize, &[[u32; 3]])| -> Vec<u32> {
            let corners = with_ids(faces, 2 * self.page * run).flatten();
            corners.filter(|&(vertex, _)| self.counts[vertex] as usize > most).map(|(_, id)| id).collect()
        };
        faces.par_chunks(2 * self.page).enumerate().flat_map_iter(in_run).collect()
    }

    /// Gives each hub on a border a corner there, so that it is still seen to be on it.
    pub fn show_borders(&mut self, faces: &[[u32; 3]], across: &[u32]) {
        let is_open = |id: u32| (id & !3..(id & !3) + 3).any(|side| side != id && across[side as usize] == side);
        for id in self.corners_beyond(faces, MAX_ROW).into_iter().rev().filter(|&id| is_open(id)) {
            let first = self.first(faces[id as usize / 4][id as usize % 4] as usize);
            self.links[first] = id;
        }
    }
}

/// The vertex and the id of each corner of faces that are numbered from `first`.
fn with_ids(faces: &[[u32; 3]], first: usize) -> impl Iterator<Item = [(usize, u32); 3]> + Clone {
    faces.iter().enumerate().map(move |(face, &[a, b, c])| {
        let id = 4 * (first + face) as u32;
        [(a as usize, id), (b as usize, id + 1), (c as usize, id + 2)]
    })
}

/// The corners of each page of vertices.
struct Corners<'a> {
    faces: &'a [[u32; 3]],
    page: usize,
    /// The ids in each run of faces, by page. Empty if there is only one page.
    runs: Vec<Groups<u32>>,
}

impl<'a> Corners<'a> {
    fn new(faces: &'a [[u32; 3]], pages: usize, page: usize) -> Self {
        let deal = |(run, faces): (usize, &[[u32; 3]])| {
            Groups::new(pages, with_ids(faces, 2 * page * run), |corners| {
                corners.map(|(vertex, id)| ((vertex as u32 / page as u32) as usize, id))
            })
        };
        let runs = if pages > 1 { faces.par_chunks(2 * page).enumerate().map(deal).collect() } else { Vec::new() };
        Self { faces, page, runs }
    }

    /// Gives each corner's vertex, counted from the page's first, and its id.
    #[inline(always)]
    fn for_each(&self, number: usize, mut visit: impl FnMut(usize, u32)) {
        if self.runs.is_empty() {
            for [a, b, c] in with_ids(self.faces, 0) {
                visit(a.0, a.1);
                visit(b.0, b.1);
                visit(c.0, c.1);
            }
        }
        for run in &self.runs {
            for &id in run.get(number) {
                visit(self.faces[id as usize / 4][id as usize % 4] as usize - number * self.page, id);
            }
        }
    }
}
