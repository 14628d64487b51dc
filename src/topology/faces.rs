//! Puts faces in the order of their vertices, and counts components on the way.

use std::ops::Range;

use rayon::prelude::*;

use super::Groups;

/// Three vertices in the caller's winding, then the caller's index of the triangle.
pub(crate) type Face = [u32; 4];

pub(super) fn lowest(&[a, b, c, _]: &Face) -> usize {
    a.min(b).min(c) as usize
}

/// The faces with three distinct vertices, sorted by their lowest. A face belongs to the tile that has that vertex.
pub(crate) struct SortedFaces {
    pub all: Vec<Face>,
    pub(super) vertices: usize,
    /// Vertices are worked on in pages of 2 to this power: one task each, and small enough for the cache.
    pub(super) page_bits: u32,
    /// The faces that reach beyond the page of their lowest vertex, in order.
    pub(super) crossing: Vec<u32>,
    pub(super) components: usize,
    /// The number of each vertex's component. Empty if there is only one.
    component_of: Vec<u32>,
}

impl SortedFaces {
    /// A counting sort in two levels: runs of triangles are dealt into pages, then each page is sorted.
    pub(super) fn new(triangles: &[[u32; 3]], vertex_of: &[u32], vertices: usize) -> Self {
        let page_bits = (vertices / 1024).max(4096).ilog2();
        let pages = vertices.div_ceil(1 << page_bits);
        let run = (triangles.len() / 512).max(1 << 15);
        let runs: Vec<Groups<Face>> = (triangles.par_chunks(run).enumerate())
            .map_init(Vec::new, |faces: &mut Vec<Face>, (number, triangles)| {
                faces.clear();
                faces.extend(triangles.iter().enumerate().map(|(i, &[a, b, c])| {
                    [vertex_of[a as usize], vertex_of[b as usize], vertex_of[c as usize], (number * run + i) as u32]
                }));
                // Faces with a repeated vertex go to a spare page.
                Groups::new(pages + 1, faces.iter(), |face @ &[a, b, c, _]| {
                    [(if a != b && b != c && c != a { lowest(face) >> page_bits } else { pages }, *face)]
                })
            })
            .collect();

        let mut all = crate::pages::zeros(runs.iter().map(|run| run.starts[pages] as usize).sum());
        let (mut rest, mut first) = (all.as_mut_slice(), 0);
        let mut shares = Vec::with_capacity(pages);
        for page in 0..pages {
            let (share, later) = rest.split_at_mut(runs.iter().map(|run| run.get(page).len()).sum());
            let next = first + share.len() as u32;
            shares.push((first, share));
            (rest, first) = (later, next);
        }
        let mut parents = vec![ALONE; vertices];
        let crossing: Vec<u32> = (shares.into_par_iter().zip(parents.par_chunks_mut(1 << page_bits)).enumerate())
            .flat_map_iter(|(page, ((first, share), parents))| {
                let base = page << page_bits;
                let dealt = runs.iter().map(|run| run.get(page)).collect::<Vec<_>>().concat();
                share.copy_from_slice(
                    &Groups::new(parents.len(), dealt.iter(), |face| [(lowest(face) - base, *face)]).items,
                );
                let mut forest = Forest { parents, base };
                share.iter().zip(first..).filter(|(face, _)| !forest.join(face)).map(|(_, id)| id).collect::<Vec<_>>()
            })
            .collect();

        let mut forest = Forest { parents: &mut parents, base: 0 };
        for &face in &crossing {
            forest.join(&all[face as usize]);
        }
        let components =
            parents.par_iter().enumerate().filter(|&(vertex, &parent)| parent == vertex as u32 + 1).count();
        Self {
            all,
            vertices,
            page_bits,
            crossing,
            components,
            component_of: if components > 1 { numbered(parents) } else { Vec::new() },
        }
    }

    /// Components are numbered in the order of their lowest vertices. A vertex in no face has any number.
    #[inline(always)]
    pub fn component_of(&self, vertex: u32) -> u32 {
        self.component_of.get(vertex as usize).copied().unwrap_or(0)
    }

    /// Those of the `vertices` that are the lowest of more than `many` faces, in order.
    pub(super) fn owners_of_many(&self, vertices: Range<usize>, many: usize) -> Vec<usize> {
        let mut owners: Vec<usize> = self.all[self.of(vertices)].iter().step_by(many).map(lowest).collect();
        owners.dedup();
        owners.retain(|&vertex| self.of(vertex..vertex + 1).len() > many);
        owners
    }

    /// The faces whose lowest vertex is in `vertices`.
    pub(super) fn of(&self, vertices: Range<usize>) -> Range<usize> {
        let before = |vertex| self.all.partition_point(|face| lowest(face) < vertex);
        before(vertices.start)..before(vertices.end)
    }
}

/// The lowest vertex of each vertex's component, or `None` if it is in no face.
pub(crate) fn components(triangles: &[[u32; 3]], vertices: usize) -> impl Iterator<Item = Option<u32>> + use<> {
    let mut parents = vec![ALONE; vertices];
    let mut forest = Forest { parents: &mut parents, base: 0 };
    triangles.iter().for_each(|&[a, b, c]| _ = forest.join(&[a, b, c, 0]));
    (0..vertices).map(move |vertex| {
        (parents[vertex] != ALONE).then(|| Forest { parents: &mut parents, base: 0 }.root(vertex as u32))
    })
}

/// Turns a [`Forest`]'s parents, which come before their children, into the numbers of the trees.
fn numbered(mut parents: Vec<u32>) -> Vec<u32> {
    let mut count = 0;
    for vertex in 0..parents.len() {
        match parents[vertex] as usize {
            0 => {}
            parent if parent == vertex + 1 => (parents[vertex], count) = (count, count + 1),
            parent => parents[vertex] = parents[parent - 1],
        }
    }
    parents
}

/// The parent of a vertex that is in no face yet. Every other is stored plus one.
const ALONE: u32 = 0;

/// Union-find over the vertices from `base` on.
struct Forest<'a> {
    parents: &'a mut [u32],
    base: usize,
}

impl Forest<'_> {
    /// Joins a face's vertices, if it has them all.
    fn join(&mut self, &[a, b, c, _]: &Face) -> bool {
        let inside = (a.max(b).max(c) as usize) < self.base + self.parents.len();
        if inside {
            let [x, y, z] = [self.root(a), self.root(b), self.root(c)];
            let lowest = x.min(y).min(z);
            for vertex in [a, b, c, x, y, z] {
                self.parents[vertex as usize - self.base] = lowest + 1;
            }
        }
        inside
    }

    #[inline(always)]
    fn root(&mut self, mut vertex: u32) -> u32 {
        loop {
            let parent = self.parent(vertex);
            let grandparent = self.parent(parent);
            if parent == grandparent {
                return parent;
            }
            self.parents[vertex as usize - self.base] = grandparent + 1;
            vertex = grandparent;
        }
    }

    fn parent(&self, vertex: u32) -> u32 {
        self.parents[vertex as usize - self.base].wrapping_sub(1).min(vertex)
    }
}
