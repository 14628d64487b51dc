//! A tile as a job: all that goes into it, and all that comes out.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::cast_slice;

use super::lines::Lines;
use super::{Frame, Survey};
use crate::Parameters;
use crate::cpu::Machine;
use crate::schedule::{BufferId, Phase, Placement};
use crate::stages::{Guide, Program, Upload};
use crate::topology::Patch;

/// Plain arrays that refer to nothing outside themselves, so a tile could be solved on another machine.
pub(crate) struct Tile {
    pub patch: Arc<Patch>,
    pub positions: Vec<[f32; 3]>,
    pub mask: Option<Vec<f32>>,
    pub guide: Guide,
}

impl Tile {
    /// The contents of the program's inputs.
    pub fn uploads(&self, program: &Program) -> Vec<Upload<'_>> {
        let mut uploads = program.uploads(&self.patch, self.mask.as_deref(), self.guide);
        let placement = Placement { offset: 0, stride: 3, count: self.positions.len() as u32 };
        uploads.extend(program.ports.iter().map(|port| (port.placement.id, cast_slice(&[placement]).to_vec().into())));
        uploads.push((program.ports[0].words.id, cast_slice(&self.positions).into()));
        uploads
    }

    pub fn load(&self, program: &Program, machine: &mut Machine) {
        machine.resize(self.patch.sizes);
        for (id, words) in program.ties_of_tiles(self.patch.sizes).into_iter().chain(self.uploads(program)) {
            machine.write(id, &words);
        }
    }

    pub fn into_share(self, frame: &Frame) -> Share {
        let (survey, lines) = (Survey::of(&self), Lines::of(frame, &self));
        let Self { patch, mut positions, .. } = self;
        let reversed = |face: usize| patch.reversed.get(face) == Some(&true);
        let triangles = patch.triangles.iter().enumerate().map(|(face, &triangle)| (triangle, reversed(face)));
        if lines.is_none() {
            positions.truncate(patch.owned_vertices.len());
            positions.shrink_to_fit();
        }
        Share {
            vertices: patch.owned_vertices.clone(),
            positions,
            triangles: if frame.program.outcome.normals.is_some() { triangles.collect() } else { Vec::new() },
            signs: patch.signs.clone(),
            lines,
            survey,
        }
    }
}

/// What a tile owns: all that is needed of it to take in its results.
pub(crate) struct Share {
    pub vertices: Range<usize>,
    /// With those of the halo, if it has lines.
    positions: Vec<[f32; 3]>,
    /// The caller's index of each face and whether it was reversed, if normals are kept.
    pub triangles: Vec<(u32, bool)>,
    /// As its patch's.
    pub signs: Vec<(u32, i8)>,
    lines: Option<Lines>,
    /// With no sums yet.
    pub survey: Survey,
}

impl Share {
    /// Of its own vertices.
    pub fn displacements(&self, frame: &Frame, solved: &Solved) -> Vec<[f32; 3]> {
        let moves = solved.positions.iter().zip(&self.positions);
        let mut shifts: Vec<[f32; 3]> =
            moves.map(|(new, old)| [new[0] - old[0], new[1] - old[1], new[2] - old[2]]).collect();
        if let Some(lines) = &self.lines {
            lines.smooth(frame, &self.positions, &mut shifts);
        }
        shifts.truncate(self.vertices.len());
        shifts
    }
}

/// What a solved tile gives back, halo and padding included.
pub(crate) struct Solved<'a> {
    pub positions: &'a [[f32; 3]],
    /// Empty unless they were asked for.
    pub normals: &'a [[f32; 4]],
    pub parameters: Parameters,
    pub iterations: u32,
    /// As a [`Survey`]'s.
    pub totals: Vec<f64>,
}

impl<'a> Solved<'a> {
    /// `last` is the phase up to which the tile was measured.
    pub fn new(program: &Program, last: Phase, read: impl Fn(BufferId) -> &'a [u32]) -> Self {
        let (parameters, iterations) = program.outcome.chosen(&read);
        Self {
            positions: cast_slice(read(program.ports[1].words.id)),
            normals: program.outcome.normals.map_or(&[], |normals| cast_slice(read(normals.id))),
            parameters,
            iterations,
            totals: Survey::totals(program, last, read),
        }
    }
}
