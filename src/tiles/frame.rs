//! A mesh in host memory, ready to be cut into tiles.

use std::sync::Arc;

use rayon::prelude::*;

use super::Tile;
use super::shelf::Shelf;
use crate::coordinate::sealed::Points;
use crate::coordinate::{Coordinate, is_finite, middle, relative, triples, typical_distance, widen};
use crate::stages::{Guide, Measures, Program};
use crate::topology::{Tiling, Topology};
use crate::{Error, Findings, Options};

/// A topology, its positions in one frame, and the program that solves them.
pub(crate) struct Frame<'a> {
    pub topology: &'a Topology,
    pub options: &'a Options,
    pub program: Arc<Program>,
    points: Points<'a>,
    /// A power of two near the edge length, by which all tiles are scaled.
    pub unit: f64,
    /// Of the whole surface, if this is a block of one.
    pub surface_faces: Option<usize>,
    /// The threads that a GPU would stand in for, which other blocks may share.
    pub threads: usize,
    /// What outlasts a run, since a block is surveyed in one and solved in another.
    pub shelf: Option<&'a dyn Shelf>,
    /// A weight for each welded vertex.
    mask: Option<Vec<f32>>,
}

impl<'a> Frame<'a> {
    pub fn new<T: Coordinate>(topology: &'a Topology, positions: &'a [T], options: &'a Options) -> Result<Self, Error> {
        options.validate()?;
        let points = triples("positions", positions)?;
        topology.check_count("positions", points.len())?;
        let mask = options.mask.as_deref().map(|mask| topology.weld_mask(mask)).transpose()?;
        let faces = &topology.faces.all;
        let corner = |face: usize, j: usize| widen(points[topology.source_of[faces[face][j] as usize] as usize]);
        let unit = typical_distance(faces.len(), |face| [corner(face, 0), corner(face, 1)]);
        Ok(Self {
            topology,
            options,
            program: Arc::new(Program::new(options, unit, false)),
            points: T::points(points),
            unit,
            surface_faces: None,
            threads: rayon::current_num_threads(),
            shelf: None,
            mask,
        })
    }

    /// Makes it a block of a surface, all of whose blocks share their `unit`.
    #[cfg(feature = "cli")]
    pub fn in_surface(self, (faces, threads): (usize, usize), unit: f64, shelf: &'a dyn Shelf) -> Self {
        let program = Arc::new(Program::new(self.options, unit, false));
        Self { program, unit, surface_faces: Some(faces), threads, shelf: Some(shelf), ..self }
    }

    #[inline(always)]
    fn point(&self, vertex: u32) -> [f64; 3] {
        let source = self.topology.source_of[vertex as usize] as usize;
        match self.points {
            Points::Single(points) => widen(points[source]),
            Points::Double(points) => points[source],
        }
    }

    /// Cuts out one tile. Each is centred on itself, as a large mesh has more detail than `f32` has digits.
    pub fn tile(&self, tiling: Tiling, tile: usize) -> Tile {
        let patch = self.topology.patch(tiling, tile);
        // A loop of its own, so that its misses of the cache overlap.
        let points: Vec<[f64; 3]> = patch.vertices.iter().map(|&vertex| self.point(vertex)).collect();
        let centre = middle(points.len(), |i| points[i]);
        Tile {
            positions: points.iter().map(|&point| relative(point, centre, self.unit)).collect(),
            mask: self.mask.as_ref().map(|mask| patch.vertices.iter().map(|&vertex| mask[vertex as usize]).collect()),
            guide: Guide::new(self.options, centre, self.unit),
            patch,
        }
    }

    pub fn mean_edge_length(&self, measures: Measures) -> f64 {
        f64::from(measures.unit) * self.unit
    }

    /// Everything that is unusual about the frame, given what its patches showed.
    pub fn findings(&self, patches: Findings, measures: Measures) -> Findings {
        let whole = self.topology.findings;
        Findings {
            components: whole.components,
            welded_vertices: whole.welded_vertices,
            unreferenced_vertices: whole.unreferenced_vertices,
            degenerate_faces: whole.degenerate_faces + measures.degenerate_faces as usize,
            non_finite_vertices: match self.points {
                Points::Single(points) => points.par_iter().filter(|&&point| !is_finite(point)).count(),
                Points::Double(points) => points.par_iter().filter(|&&point| !is_finite(point)).count(),
            },
            ..patches
        }
    }
}
