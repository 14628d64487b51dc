//! How faces and vertices connect, with no geometry.
//!
//! A [`Topology`] welds and reorders the whole mesh. Adjacency, orientation and the CSR buffers belong to a [`Patch`]:
//! a run of the reordered vertices with the faces around it, or for an untiled mesh all of them.

mod adjacency;
#[cfg(feature = "large")]
pub(crate) mod block;
mod faces;
mod halo;
pub(crate) mod kd_tree;
mod links;
mod order;
mod patch;
mod tangle;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;

use crate::coordinate::{Coordinate, triples};
use crate::groups::Groups;
use crate::sync::lock;
use crate::{Error, Findings};
pub(crate) use faces::Face;
use faces::SortedFaces;
pub(crate) use order::spatial;
pub(crate) use patch::Patch;

/// No vertex.
pub(crate) const NONE: u32 = u32::MAX;
/// Vertices, and the corners of triangles, are counted in 32 bits.
const MAX_VERTICES: u64 = 4_290_000_000;
const MAX_TRIANGLES: u64 = MAX_VERTICES / 3;
/// Threads share the building of a patch of more faces than this, in pages of so many vertices.
const LARGE_PATCH: usize = 1 << 19;
const PAGE: usize = 1 << 15;
/// A vertex with more faces than this is a hub: it heeds only so many of them, evenly spread. This bounds every loop in
/// a shader, and keeps a halo from growing through it.
const MAX_ROW: usize = 256;

/// A tile or a block that owned all of so many faces at one vertex could not be cut smaller. Such a hub is ordered after
/// the other vertices, and so leaves its faces to them.
pub(crate) const GREAT_HUB: usize = 4096;

/// The connectivity of a mesh, prepared once for any number of frames on either back end.
///
/// ```
/// use planish::{Backend, Denoiser, Options, Topology};
/// use std::ops::ControlFlow;
///
/// let topology = Topology::new(4, &[0, 1, 2, 2, 1, 3])?;
/// let denoiser = Denoiser::new(Backend::Cpu, None)?;
/// for height in [0.0f32, 0.1, 0.2] {
///     let frame = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, height];
///     let clean = denoiser.denoise_frame(&topology, &frame, &Options::default(), |_| ControlFlow::Continue(()))?;
///     assert_eq!(clean.positions.len(), 12);
/// }
/// # Ok::<(), planish::Error>(())
/// ```
pub struct Topology {
    /// The vertex that each of the caller's is solved as, or [`NONE`] if no triangle uses it.
    pub(crate) vertex_of: Vec<u32>,
    /// One of the caller's vertices for each vertex.
    pub(crate) source_of: Vec<u32>,
    pub(crate) faces: SortedFaces,
    /// The vertices that tiles share out. The rest, if this is a block of a larger surface, are only ever halo.
    pub(crate) own: Range<usize>,
    triangle_count: usize,
    /// What can be counted without adjacency or positions.
    pub(crate) findings: Findings,
    incidence: OnceLock<halo::Incidence>,
    /// The patches of the last tiling, if the topology is reused or there is only one.
    patches: Mutex<(Tiling, Vec<Option<Arc<Patch>>>)>,
    reused: bool,
}

/// How a mesh is cut up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tiling {
    /// A power of two.
    pub tiles: usize,
    /// The rings of faces around a tile's own vertices.
    pub halo: usize,
}

impl Tiling {
    pub const WHOLE: Self = Self { tiles: 1, halo: 0 };
}

impl Topology {
    /// Prepares `triangles`, three vertex indices each, for frames of `vertex_count` vertices. Nothing is welded.
    ///
    /// # Errors
    /// If there is no triangle, or an index is out of range.
    pub fn new(vertex_count: usize, triangles: &[u32]) -> Result<Self, Error> {
        let triangles = triples("triangles", triangles)?;
        let used = used_vertices(vertex_count, triangles)?;
        let source_of = order::breadth_first(triangles, &used);
        Ok(Self::assemble(triangles, &used, (0..source_of.len(), source_of), None))
    }

    /// As [`new`](Self::new), but vertices that coincide in `positions` are solved as one in every frame. For a large
    /// mesh this is also faster, and gives rounder tiles.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn welded<T: Coordinate>(positions: &[T], triangles: &[u32]) -> Result<Self, Error> {
        let (points, triangles) = (triples("positions", positions)?, triples("triangles", triangles)?);
        let used = used_vertices(points.len(), triangles)?;
        let mut first = crate::weld::weld(positions);
        // An unused vertex may stand for no other: nothing says that it has a position in a later frame.
        if used.contains(&false) {
            for vertex in (0..points.len()).filter(|&vertex| used[vertex]) {
                let lowest = first[vertex] as usize;
                if !used[first[lowest] as usize] {
                    first[lowest] = vertex as u32;
                }
                first[vertex] = first[lowest];
            }
        }
        let source_of = order::spatial(points, |vertex| used[vertex] && first[vertex] as usize == vertex);
        Ok(Self::assemble(triangles, &used, (0..source_of.len(), source_of), Some(&first)))
    }

    /// For one run.
    pub(crate) fn disposable<T: Coordinate>(positions: &[T], triangles: &[u32]) -> Result<Self, Error> {
        Ok(Self { reused: false, ..Self::welded(positions, triangles)? })
    }

    /// The vertices are in the order of `source_of`, but that great hubs go to the end of its `own`.
    fn assemble(
        triangles: &[[u32; 3]],
        used: &[bool],
        (own, source_of): (Range<usize>, Vec<u32>),
        first: Option<&[u32]>,
    ) -> Self {
        let topology = Self::in_order(triangles, used, (own.clone(), source_of), first);
        let hubs = topology.faces.owners_of_many(own.clone(), GREAT_HUB);
        if hubs.is_empty() {
            return topology;
        }
        let mut source_of = { topology }.source_of;
        let others = own.clone().filter(|vertex| hubs.binary_search(vertex).is_err());
        let reordered: Vec<u32> = others.chain(hubs.iter().copied()).map(|vertex| source_of[vertex]).collect();
        source_of[own.clone()].copy_from_slice(&reordered);
        Self::in_order(triangles, used, (own, source_of), first)
    }

    fn in_order(
        triangles: &[[u32; 3]],
        used: &[bool],
        (own, source_of): (Range<usize>, Vec<u32>),
        first: Option<&[u32]>,
    ) -> Self {
        let vertex_of: Vec<AtomicU32> = used.par_iter().map(|_| AtomicU32::new(NONE)).collect();
        source_of.par_iter().enumerate().for_each(|(vertex, &source)| {
            vertex_of[source as usize].store(vertex as u32, Relaxed);
        });
        let used_count = used.par_iter().filter(|&&used| used).count();
        if let Some(first) = first.filter(|_| used_count > source_of.len()) {
            (0..used.len()).into_par_iter().filter(|&source| used[source]).for_each(|source| {
                vertex_of[source].store(vertex_of[first[source] as usize].load(Relaxed), Relaxed);
            });
        }
        let vertex_of: Vec<u32> = vertex_of.into_iter().map(AtomicU32::into_inner).collect();
        let faces = SortedFaces::new(triangles, &vertex_of, source_of.len());
        let findings = Findings {
            components: faces.components,
            welded_vertices: used_count - source_of.len(),
            unreferenced_vertices: used.len() - used_count,
            degenerate_faces: triangles.len() - faces.all.len(),
            ..Findings::default()
        };
        Self {
            own,
            vertex_of,
            source_of,
            faces,
            triangle_count: triangles.len(),
            findings,
            incidence: OnceLock::new(),
            patches: Mutex::new((Tiling::WHOLE, vec![None])),
            reused: true,
        }
    }

    /// The vertices in a frame.
    pub fn vertex_count(&self) -> usize {
        self.vertex_of.len()
    }

    /// The triangles that it was made from.
    pub fn triangle_count(&self) -> usize {
        self.triangle_count
    }

    /// The faces that tiles share out.
    pub(crate) fn own_faces(&self) -> usize {
        self.owned_faces().len()
    }

    /// One tile needs no halo, unless there is more than it owns.
    pub(crate) fn tiling(&self, tiles: usize, halo: usize) -> Tiling {
        if tiles == 1 && self.own.len() == self.source_of.len() { Tiling::WHOLE } else { Tiling { tiles, halo } }
    }

    /// The places in [`SortedFaces::all`] of the faces at each vertex.
    pub(crate) fn incidence(&self) -> &halo::Incidence {
        // Not `get_or_init`: a thread that waits for rayon inside it could steal a task that waits for it.
        if self.incidence.get().is_none() {
            let _ = self.incidence.set(halo::Incidence::new(&self.faces));
        }
        self.incidence.get().expect("it was just set")
    }

    /// The faces that tiles share out, by their places in [`SortedFaces::all`].
    pub(crate) fn owned_faces(&self) -> Range<usize> {
        self.faces.of(self.own.clone())
    }

    pub(crate) fn check_count(&self, array: &'static str, found: usize) -> Result<(), Error> {
        let expected = self.vertex_count();
        if found == expected { Ok(()) } else { Err(Error::VertexCountMismatch { array, found, expected }) }
    }

    /// Does the work that a tiling's patches share. Call it before asking for them from several threads.
    pub(crate) fn prepare(&self, tiling: Tiling) {
        if tiling.halo > 0 {
            self.incidence();
        }
    }

    pub(crate) fn patch(&self, tiling: Tiling, tile: usize) -> Arc<Patch> {
        let kept = Some(lock(&self.patches)).filter(|kept| kept.0 == tiling).and_then(|kept| kept.1[tile].clone());
        if let Some(patch) = kept {
            return patch;
        }
        self.prepare(tiling);
        let owned = self.owned_vertices(tiling, tile);
        let region = halo::grow(&self.faces, self.incidence.get(), owned, tiling);
        // Where there are tiles enough, each thread builds its own.
        let page = if tiling.tiles < rayon::current_num_threads() || region.faces.len() > LARGE_PATCH {
            PAGE
        } else {
            usize::MAX
        };
        let patch = Arc::new(Patch::new(&self.faces, region, page));
        if self.reused || tiling == Tiling::WHOLE {
            let mut kept = lock(&self.patches);
            if kept.0 != tiling {
                *kept = (tiling, vec![None; tiling.tiles]);
            }
            kept.1[tile] = Some(patch.clone());
        }
        patch
    }

    /// Halves the vertices as [`order::spatial`] does, so that a tile is one of its boxes.
    fn owned_vertices(&self, tiling: Tiling, tile: usize) -> Range<usize> {
        (0..tiling.tiles.ilog2()).rev().fold(self.own.clone(), |range, bit| {
            let middle = range.start + range.len() / 2;
            if tile >> bit & 1 == 0 { range.start..middle } else { middle..range.end }
        })
    }
}

impl std::fmt::Debug for Topology {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Topology of {} vertices and {} triangles", self.vertex_count(), self.triangle_count)
    }
}

/// Checks the indices, and marks the vertices that they name.
fn used_vertices(vertices: usize, triangles: &[[u32; 3]]) -> Result<Vec<bool>, Error> {
    if triangles.is_empty() {
        return Err(Error::NoTriangles);
    }
    Error::first_excess([
        ("vertices", vertices as u64, MAX_VERTICES),
        ("triangles", triangles.len() as u64, MAX_TRIANGLES),
    ])?;
    let used: Vec<AtomicBool> = (0..vertices).into_par_iter().map(|_| AtomicBool::new(false)).collect();
    let indices = triangles.as_flattened();
    let mark = |&index: &u32| used.get(index as usize).map(|used| used.store(true, Relaxed));
    if !indices.par_chunks(1 << 16).all(|indices| indices.iter().all(|index| mark(index).is_some())) {
        let place = indices.iter().position(|&index| index as usize >= vertices).unwrap_or_default();
        return Err(Error::IndexOutOfRange { triangle: place / 3, index: indices[place], vertices });
    }
    Ok(used.into_iter().map(AtomicBool::into_inner).collect())
}
