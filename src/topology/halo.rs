//! Grows rings of faces around a tile, and numbers what it finds from zero.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::Range;

use rayon::prelude::*;

use super::faces::SortedFaces;
use super::{Groups, MAX_ROW, Tiling};

/// The faces around each vertex, in rising order.
pub(super) struct Incidence {
    pages: Vec<Groups<u32>>,
    page_bits: u32,
}

impl Incidence {
    pub fn new(faces: &SortedFaces, vertices: usize) -> Self {
        let page_bits = faces.page_bits;
        let page_count = vertices.div_ceil(1 << page_bits);
        let corners = |face: u32| faces.all[face as usize][..3].iter().map(move |&vertex| (vertex as usize, face));
        let guests = faces.crossing.iter().flat_map(|&face| {
            let home = super::faces::lowest(&faces.all[face as usize]) >> page_bits;
            corners(face).map(|corner| (corner.0 >> page_bits, corner)).filter(move |&(page, _)| page != home)
        });
        let guests = Groups::new(page_count, guests);
        let pages = (0..page_count)
            .into_par_iter()
            .map(|page| {
                let (base, len) = (page << page_bits, 1 << page_bits);
                let own = faces.of(base..base + len).flat_map(|face| corners(face as u32));
                // Corners in later pages go to a spare row.
                let keyed = guests.get(page).iter().copied().chain(own).map(|(v, face)| ((v - base).min(len), face));
                Groups::new(len + 1, keyed)
            })
            .collect();
        Self { pages, page_bits }
    }

    fn around(&self, vertex: u32) -> &[u32] {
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
    let mut numbers = Numbers {
        first: owned.start as u32,
        owned: owned.len() as u32,
        vertices: (owned.start as u32..owned.end as u32).collect(),
        halo: HashMap::with_capacity_and_hasher(8 * tiling.halo * owned.len().isqrt(), Default::default()),
    };
    let mut local = Vec::with_capacity(owned_faces.len() * if tiling.tiles > 1 { 2 } else { 1 });
    local.extend(faces.all[owned_faces.clone()].iter().map(|&[a, b, c, _]| [a, b, c].map(|v| numbers.of(v))));

    if let Some(incidence) = incidence.filter(|_| tiling.tiles > 1) {
        let mut hubs = Vec::new();
        let mut ring = 0..owned.len();
        for _ in 0..tiling.halo {
            for number in ring.start as u32..ring.end as u32 {
                let vertex = numbers.vertices[number as usize];
                let around = incidence.around(vertex);
                // Most of a tile's vertices have only faces that it owns, and these are in already.
                if around.first().is_none_or(|&face| number < numbers.owned && face as usize >= owned_faces.start) {
                    continue;
                }
                if around.len() > MAX_ROW {
                    hubs.push(number);
                    continue;
                }
                for &face in around.iter().filter(|&&face| !owned_faces.contains(&(face as usize))) {
                    let [a, b, c, _] = faces.all[face as usize];
                    let corners = [a, b, c].map(|other| if other == vertex { number } else { numbers.of(other) });
                    // A face is added by the first of its corners to be visited.
                    if corners.iter().all(|other| *other >= number || hubs.binary_search(other).is_ok()) {
                        local.push(corners);
                    }
                }
            }
            ring = ring.end..numbers.vertices.len();
        }
    }
    Region { vertices: numbers.vertices, owned_vertices: owned, faces: local, owned_faces }
}

/// Numbers vertices as they are met, after those that the tile owns.
struct Numbers {
    first: u32,
    owned: u32,
    vertices: Vec<u32>,
    halo: HashMap<u32, u32, BuildHasherDefault<IndexHasher>>,
}

impl Numbers {
    #[inline]
    fn of(&mut self, vertex: u32) -> u32 {
        match vertex.wrapping_sub(self.first) {
            number if number < self.owned => number,
            _ => *self.halo.entry(vertex).or_insert_with(|| {
                self.vertices.push(vertex);
                self.vertices.len() as u32 - 1
            }),
        }
    }
}

/// One multiplication: enough for indices that we chose ourselves.
#[derive(Default)]
struct IndexHasher(u64);

impl Hasher for IndexHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    fn write_u32(&mut self, index: u32) {
        self.0 = (self.0 ^ u64::from(index)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
