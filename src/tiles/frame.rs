//! A mesh in host memory, ready to be cut into tiles.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;
use rayon::prelude::*;

use super::Tile;
use crate::coordinate::sealed::Points;
use crate::coordinate::{Coordinate, is_finite, middle, relative, triples, typical_distance, widen};
use crate::groups::Groups;
use crate::stages::{Guide, Measures, Program};
use crate::topology::{Patch, Tiling, Topology};
use crate::{Error, Findings, Options, mask};

/// Up to so many edges from the centre, `f32` has steps of a two-thousandth of one.
const NEAR: f32 = 4096.0;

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
    /// A weight for each welded vertex.
    mask: Option<Vec<f32>>,
}

impl<'a> Frame<'a> {
    pub fn new<T: Coordinate>(topology: &'a Topology, positions: &'a [T], options: &'a Options) -> Result<Self, Error> {
        options.validate()?;
        let points = triples("positions", positions)?;
        topology.check_count("positions", points.len())?;
        let mask =
            mask::weights(topology, options, &|vertex| widen(points[topology.source_of[vertex as usize] as usize]))?;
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
            mask,
        })
    }

    /// Makes it a block of a surface, all of whose blocks share their `unit`.
    #[cfg(feature = "large")]
    pub fn in_surface(self, (faces, threads): (usize, usize), unit: f64) -> Self {
        let program = Arc::new(Program::new(self.options, unit, false));
        Self { program, unit, surface_faces: Some(faces), threads, ..self }
    }

    #[inline(always)]
    fn point(&self, vertex: u32) -> [f64; 3] {
        let source = self.topology.source_of[vertex as usize] as usize;
        match self.points {
            Points::Single(points) => widen(points[source]),
            Points::Double(points) => points[source],
        }
    }

    /// In `unit`s, which is exact.
    #[inline(always)]
    pub fn scaled_point(&self, vertex: u32) -> Vector3<f64> {
        Vector3::from(self.point(vertex)) * self.unit.recip()
    }

    /// What a vertex's weight and its line leave of a `shift`.
    pub fn allowed(&self, vertex: u32, shift: Vector3<f32>) -> Vector3<f32> {
        self.along_line(vertex, shift * self.mask.as_ref().map_or(1.0, |mask| mask[vertex as usize]))
    }

    /// What its line alone leaves.
    pub fn along_line(&self, vertex: u32, shift: Vector3<f32>) -> Vector3<f32> {
        let guide = Guide::new(self.options, self.point(vertex), self.unit);
        let line = Vector3::from(guide.offset).try_normalize(1e-18).unwrap_or_default();
        if guide.guided() { line * line.dot(&shift) } else { shift }
    }

    /// A displacement in `unit`s, shortened to the cap.
    pub fn capped(&self, shift: Vector3<f32>) -> Vector3<f32> {
        self.options.max_displacement.map_or(shift, |cap| shift.cap_magnitude((0.9999 * cap / self.unit) as f32))
    }

    /// How many of the `vertices` have a weight above 0.
    pub fn free_vertices(&self, vertices: Range<usize>) -> usize {
        self.mask.as_ref().map_or(vertices.len(), |mask| mask[vertices].iter().filter(|&&weight| weight > 0.0).count())
    }

    /// Cuts out one tile. Each is centred on itself, as a large mesh has more detail than `f32` has digits.
    pub fn tile(&self, tiling: Tiling, tile: usize) -> Tile {
        let patch = self.topology.patch(tiling, tile);
        // A loop of its own, so that its misses of the cache overlap.
        let points: Vec<[f64; 3]> = patch.vertices.iter().map(|&vertex| self.point(vertex)).collect();
        let centre = middle(points.len(), |i| points[i]);
        let mut positions: Vec<[f32; 3]> = points.iter().map(|&point| relative(point, centre, self.unit)).collect();
        // Lines towards a point are all that depends on where a component is.
        if self.options.toward.is_none() && positions.iter().fold(false, |any, &position| any | is_far(position)) {
            self.centre_far_components(&patch, &points, &mut positions);
        }
        Tile {
            positions,
            mask: self.mask.as_ref().map(|mask| patch.vertices.iter().map(|&vertex| mask[vertex as usize]).collect()),
            guide: Guide::new(self.options, centre, self.unit),
            patch,
        }
    }

    fn centre_far_components(&self, patch: &Patch, points: &[[f64; 3]], positions: &mut [[f32; 3]]) {
        let lowest: Vec<usize> = patch.components().collect();
        let components = Groups::new(points.len(), lowest.iter().zip(0u32..), |(&lowest, vertex)| [(lowest, vertex)]);
        for vertices in (0..points.len()).map(|lowest| components.get(lowest)) {
            if vertices.iter().any(|&vertex| is_far(positions[vertex as usize])) {
                let centre = middle(vertices.len(), |i| points[vertices[i] as usize]);
                vertices.iter().for_each(|&vertex| {
                    positions[vertex as usize] = relative(points[vertex as usize], centre, self.unit)
                });
            }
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

#[inline(always)]
fn is_far([x, y, z]: [f32; 3]) -> bool {
    (x.abs() > NEAR) | (y.abs() > NEAR) | (z.abs() > NEAR)
}
