//! Grows rings of faces around a tile or a border, and numbers what it finds from zero.

use std::ops::Range;

use rayon::prelude::*;

use super::faces::SortedFaces;
use super::tangle::{plenty, sparing_halo};
use super::{Groups, MAX_ROW, NONE, Tiling};

/// The faces around each vertex, in rising order.
pub(crate) struct Incidence {
    pages: Vec<Groups<u32>>,
    page_bits: u32,
}

impl Incidence {
    pub(super) fn new(faces: &SortedFaces) -> Self {
        let page_bits = faces.page_bits;
        let page_count = faces.vertices.div_ceil(1 << page_bits);
        // A face is a guest in each other page that it reaches. The rest go to a spare page.
        let guests = Groups::new(page_count + 1, faces.crossing.iter(), |&face| {
            let mut pages = [0, 1, 2].map(|j| faces.all[face as usize][j] as usize >> page_bits);
            pages.sort_unstable();
            [1, 2].map(|j| (if pages[j] == pages[j - 1] { page_count } else { pages[j] }, face))
        });
        let pages = (0..page_count)
            .into_par_iter()
            .map(|page| {
                let (base, len) = (page << page_bits, 1 << page_bits);
                let mut touching = guests.get(page).to_vec();
                touching.extend(faces.of(base..base + len).map(|face| face as u32));
                // Corners in other pages go to a spare row.
                let row = |vertex: u32| (vertex as usize).wrapping_sub(base).min(len);
                Groups::new(
                    len + 1,
                    touching.iter(),
                    #[inline(always)]
                    |&face| {
                        let [a, b, c, _] = faces.all[face as usize];
                        [(row(a), face), (row(b), face), (row(c), face)]
                    },
                )
            })
            .collect();
        Self { pages, page_bits }
    }

    pub fn around(&self, vertex: u32) -> &[u32] {
        self.pages[vertex as usize >> self.page_bits].get(vertex as usize & ((1 << self.page_bits) - 1))
    }
}

/// A tile and its halo. What the tile owns comes first.
pub(super) struct Region {
    /// The topology's number of each vertex.
    pub vertices: Vec<u32>,
    pub owned_vertices: Range<usize>,
    pub faces: Vec<[u32; 3]>,
    pub owned_faces: Range<usize>,
}

/// A whole mesh needs no `incidence`.
pub(super) fn grow(faces: &SortedFaces, incidence: Option<&Incidence>, owned: Range<usize>, tiling: Tiling) -> Region {
    let owned_faces = faces.of(owned.clone());
    let mut growth = Growth::new(owned.clone(), faces.vertices);
    growth.faces.reserve(owned_faces.len() * if tiling.halo > 0 { 2 } else { 1 });
    growth.add(faces.all[owned_faces.clone()].iter().map(|&[a, b, c, _]| [a, b, c]));
    if let Some(incidence) = incidence.filter(|_| tiling.halo > 0) {
        let mesh = Mesh {
            faces_at: |vertex| incidence.around(vertex),
            corners_of: |face: u32| {
                let [a, b, c, _] = faces.all[face as usize];
                [a, b, c]
            },
        };
        let start = Start { seeds: owned.len(), faces: owned_faces.clone() };
        if !growth.add_whole_rings(&mesh, &start, tiling.halo, plenty(owned_faces.len(), tiling.halo)) {
            growth.add_sparingly(&mesh, &start, tiling.halo, plenty(3 * owned_faces.len(), tiling.halo));
        }
    }
    Region { vertices: growth.numbers.vertices, owned_vertices: owned, faces: growth.faces, owned_faces }
}

/// The faces around each vertex, in rising order, and the corners of each face.
pub(super) struct Mesh<A, C> {
    pub faces_at: A,
    pub corners_of: C,
}

/// What rings grow from.
pub(super) struct Start {
    /// So many of the vertices that were numbered first.
    pub seeds: usize,
    /// The faces that are in already. No later one is at a vertex that the [`Growth`] owns.
    pub faces: Range<usize>,
}

/// Faces of a mesh, over vertices that are numbered from zero: a tile's halo, or a block's rim.
pub(super) struct Growth {
    pub numbers: Numbers,
    pub faces: Vec<[u32; 3]>,
}

impl Growth {
    /// The `owned` of the mesh's `vertices` come first.
    pub fn new(owned: Range<usize>, vertices: usize) -> Self {
        Self { numbers: Numbers::new(owned, vertices), faces: Vec::new() }
    }

    #[inline(always)]
    fn add(&mut self, faces: impl Iterator<Item = [u32; 3]>) {
        let numbers = &mut self.numbers;
        self.faces.extend(faces.map(|[a, b, c]| [numbers.of(a), numbers.of(b), numbers.of(c)]));
    }

    /// Adds so many `rings`, unless they have more than `most` faces.
    pub fn add_whole_rings<'a>(
        &mut self,
        mesh: &Mesh<impl Fn(u32) -> &'a [u32], impl Fn(u32) -> [u32; 3]>,
        start: &Start,
        rings: usize,
        most: usize,
    ) -> bool {
        let Self { numbers, faces } = self;
        let (before, mut hubs, mut ring) = (numbers.vertices.len(), Vec::new(), 0..start.seeds);
        for _ in 0..rings {
            for number in ring.start as u32..ring.end as u32 {
                if faces.len() > start.faces.len() + most {
                    faces.truncate(start.faces.len());
                    numbers.truncate(before);
                    return false;
                }
                let vertex = numbers.vertices[number as usize];
                let around = (mesh.faces_at)(vertex);
                // Most of a tile's vertices have only faces that it owns, and these are in already.
                if around.first().is_none_or(|&face| number < numbers.owned && face as usize >= start.faces.start) {
                    continue;
                }
                if around.len() > MAX_ROW {
                    hubs.push(number);
                    continue;
                }
                for &face in around.iter().filter(|&&face| !start.faces.contains(&(face as usize))) {
                    let [a, b, c] = (mesh.corners_of)(face);
                    // The other two corners in the face's winding, chosen without a branch.
                    let from = usize::from(b == vertex) + 2 * usize::from(c == vertex);
                    let others = [b, c, a, b];
                    let (next, previous) = (numbers.of(others[from]), numbers.of(others[from + 1]));
                    // A face is added by the first of its corners to be visited.
                    let later = |other: u32| other > number || hubs.binary_search(&other).is_ok();
                    let first =
                        if hubs.is_empty() { next.min(previous) > number } else { later(next) && later(previous) };
                    faces.push([number, next, previous]);
                    faces.truncate(faces.len() - usize::from(!first));
                }
            }
            ring = ring.end..numbers.vertices.len();
        }
        true
    }

    /// For where whole rings are too many. The seeds must be in rising order.
    pub fn add_sparingly<'a>(
        &mut self,
        mesh: &Mesh<impl Fn(u32) -> &'a [u32], impl Fn(u32) -> [u32; 3]>,
        start: &Start,
        rings: usize,
        most: usize,
    ) {
        let (owned, seeds) = (self.numbers.owned, &self.numbers.vertices[..start.seeds]);
        let is_seed = |vertex: u32| match owned {
            0 => seeds.binary_search(&vertex).is_ok(),
            _ => vertex.wrapping_sub(seeds[0]) < owned,
        };
        let halo = sparing_halo((seeds.to_vec(), is_seed), &mesh.faces_at, &mesh.corners_of, rings, most);
        self.add(halo.into_iter().filter(|&face| !start.faces.contains(&(face as usize))).map(&mesh.corners_of));
    }
}

/// Numbers vertices as they are met, after those that the tile owns.
pub(super) struct Numbers {
    first: u32,
    owned: u32,
    pub vertices: Vec<u32>,
    /// For each run of the mesh's vertices, where its numbers start in `table`, or 0 if none has been met. A halo
    /// touches few runs, so this is a page table: smaller than an array and faster than a hash map.
    runs: Vec<u32>,
    table: Vec<u32>,
}

impl Numbers {
    const RUN: usize = 256;

    fn new(owned: Range<usize>, vertices: usize) -> Self {
        Self {
            first: owned.start as u32,
            owned: owned.len() as u32,
            vertices: (owned.start as u32..owned.end as u32).collect(),
            runs: vec![0; vertices.div_ceil(Self::RUN)],
            table: vec![NONE],
        }
    }

    /// Forgets all but the first `len`, which must cover those that are owned.
    fn truncate(&mut self, len: usize) {
        for vertex in self.vertices.drain(len..).map(|vertex| vertex as usize) {
            self.table[self.runs[vertex / Self::RUN] as usize + vertex % Self::RUN] = NONE;
        }
    }

    #[inline(always)]
    pub fn of(&mut self, vertex: u32) -> u32 {
        let number = vertex.wrapping_sub(self.first);
        if number < self.owned {
            return number;
        }
        let run = &mut self.runs[vertex as usize / Self::RUN];
        if *run == 0 {
            *run = self.table.len() as u32;
            self.table.resize(self.table.len() + Self::RUN, NONE);
        }
        let number = &mut self.table[*run as usize + vertex as usize % Self::RUN];
        if *number == NONE {
            *number = self.vertices.len() as u32;
            self.vertices.push(vertex);
        }
        *number
    }
}
