//! Puts the tiles' results together.

use std::collections::BTreeMap;

use nalgebra::Vector3;
use rayon::prelude::*;

use super::moves::Moves;
use super::{Frame, Plan, Share, Solved, Survey, Tally};
use crate::coordinate::{Coordinate, is_finite, triangle_normal, widen};
use crate::platform::Instant;
use crate::stages::Measures;
use crate::topology::NONE;
use crate::volume::{MovedSurface, Volumes};
use crate::{AdapterInfo, Denoised, Parameters, Seconds, pages};

/// So many displacements are fetched at a time, in a loop short enough for their misses of the cache to overlap.
const RUN: usize = 512;

/// The results of the tiles that are done.
pub(crate) struct Assembly {
    /// Of each welded vertex, in the frame's unit.
    pub displacements: Vec<[f32; 3]>,
    /// As [`Patch::signs`](crate::topology::Patch::signs), of all tiles. They are in order once all are in.
    pub signs: Vec<(u32, i8)>,
    /// Of each of the caller's triangles.
    normals: Option<Vec<[f32; 3]>>,
    parameters: Parameters,
    iterations: u32,
    /// Of the whole mesh, if they were known before the solve.
    measures: Option<Measures>,
    /// What each tile has shown, by its number.
    surveys: BTreeMap<usize, Survey>,
    /// Time by stage, summed over threads.
    pub work: Seconds,
    start: Instant,
    /// The seconds that the plan took.
    planning: Seconds,
}

impl Assembly {
    pub fn new(frame: &Frame, plan: &Plan) -> Self {
        Self {
            displacements: pages::zeros(frame.topology.source_of.len()),
            signs: Vec::new(),
            normals: frame.options.keep_normals.then(|| vec![[0.0; 3]; frame.topology.triangle_count()]),
            parameters: Parameters::default(),
            iterations: 0,
            measures: plan.measures,
            surveys: BTreeMap::new(),
            work: Seconds::default(),
            start: Instant::now(),
            planning: plan.seconds,
        }
    }

    /// Takes what a tile owns, and drops its halo. `shifts` are the share's [displacements](Share::displacements).
    pub fn add(&mut self, number: usize, share: Share, shifts: &[[f32; 3]], solved: Solved) {
        self.displacements[share.vertices.clone()].copy_from_slice(shifts);
        self.signs.extend(share.signs);
        if let Some(normals) = &mut self.normals {
            for (&(triangle, reversed), &[x, y, z, _]) in share.triangles.iter().zip(solved.normals) {
                normals[triangle as usize] = if reversed { [-x, -y, -z] } else { [x, y, z] };
            }
        }
        (self.parameters, self.iterations) = (solved.parameters, self.iterations.max(solved.iterations));
        self.surveys.insert(number, Survey { totals: solved.totals, ..share.survey });
    }

    /// Once all tiles are in.
    pub fn complete(mut self) -> Self {
        self.signs.sort_unstable();
        self
    }

    pub fn tiles(&self) -> usize {
        self.surveys.len()
    }

    /// What the tiles have shown together.
    pub fn survey(&self) -> Survey {
        Survey::sum(self.surveys.values())
    }

    pub fn surface<'a>(&'a self, frame: &'a Frame) -> MovedSurface<'a, impl Fn(u32) -> Vector3<f64> + Sync> {
        let (displacements, signs) = (&self.displacements, &self.signs);
        MovedSurface { topology: frame.topology, position: |vertex| frame.scaled_point(vertex), displacements, signs }
    }

    /// How the solve went, but for the volumes.
    pub fn tally(&self, frame: &Frame, measures: Measures) -> Tally {
        let mut seconds = self.work.scaled_to(self.start.elapsed().as_secs_f64());
        seconds.add(self.planning);
        Tally {
            parameters: self.parameters,
            iterations: self.iterations,
            tiles: self.tiles(),
            seconds,
            moves: Moves::of(frame, &self.displacements, measures),
            ..Tally::default()
        }
    }

    /// The caller's vertices, moved.
    pub fn moved<T: Coordinate>(&self, frame: &Frame, positions: &[T]) -> Vec<[T; 3]> {
        let cap = frame.options.max_displacement;
        let mut moved: Vec<[T; 3]> = pages::with_capacity(positions.len() / 3);
        moved.par_extend(positions.as_chunks().0);
        moved.par_chunks_mut(RUN).zip(frame.topology.vertex_of.par_chunks(RUN)).for_each(|(points, vertices)| {
            let mut shifts = [[0.0; 3]; RUN];
            for (shift, &vertex) in shifts.iter_mut().zip(vertices).filter(|(_, vertex)| **vertex != NONE) {
                *shift = self.displacements[vertex as usize];
            }
            for (point, shift) in points.iter_mut().zip(shifts) {
                *point = displace(*point, widen(shift), frame.unit, cap);
            }
        });
        moved
    }

    /// The result for a whole mesh. `tally` and `adapter` are those of the back end.
    pub fn finish<T: Coordinate>(
        self,
        frame: &Frame,
        positions: &[T],
        mut tally: Tally,
        adapter: Option<AdapterInfo>,
    ) -> Denoised<T> {
        let survey = self.survey();
        let (measures, findings) = (self.measures.unwrap_or_else(|| survey.measures(&frame.program)), survey.findings);
        tally.add(self.tally(frame, measures));
        if findings.boundary_edges == 0 || frame.topology.findings.components > 1 {
            let shells = self.surface(frame).shells(|vertex| frame.topology.faces.component_of(vertex));
            tally.volumes = Volumes::of(shells.into_values());
        }
        tally.advise(frame.options, measures);
        let moved = self.moved(frame, positions);
        let normals = self.normals.map(|mut normals| {
            // A duplicate face has no filtered normal, so it takes the one that it ends with.
            for &[a, b, c, triangle] in frame.topology.faces.all.iter().filter(|_| findings.duplicate_faces > 0) {
                if normals[triangle as usize] == [0.0; 3] {
                    let corners = [a, b, c].map(|vertex| frame.topology.source_of[vertex as usize]);
                    normals[triangle as usize] = triangle_normal(&moved, corners).cast().into();
                }
            }
            normals.into_flattened()
        });
        let report = tally.report(measures, frame.unit, frame.findings(findings, measures), adapter);
        Denoised { positions: moved.into_flattened(), normals, report }
    }
}

/// Adds `unit * shift` to a point. If rounding to `T` would carry it beyond `cap`, it goes less far.
#[inline(always)]
fn displace<T: Coordinate>(point: [T; 3], shift: [f64; 3], unit: f64, cap: Option<f64>) -> [T; 3] {
    let start = widen(point);
    let towards = |share: f64| {
        // Adding zero would turn -0 into 0.
        let along = |i: usize| if shift[i] == 0.0 { point[i] } else { T::nearest(start[i] + share * unit * shift[i]) };
        [along(0), along(1), along(2)]
    };
    if cap.is_none() && is_finite(towards(1.0)) {
        return towards(1.0);
    }
    for moved in [1.0, 0.999, 0.9, 0.5].map(towards) {
        let within = |cap: f64| (0..3).map(|i| ((moved[i].into() - start[i]) / cap).powi(2)).sum::<f64>() < 1.0;
        if is_finite(moved) && cap.is_none_or(within) {
            return moved;
        }
    }
    point
}
