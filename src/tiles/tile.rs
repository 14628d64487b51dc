//! A tile as a job: all that goes into it, and all that comes out.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::cast_slice;

use super::Survey;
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

    pub fn share(&self, program: &Program) -> Share {
        let patch = &self.patch;
        let reversed = |face: usize| patch.reversed.get(face) == Some(&true);
        let triangles = patch.triangles.iter().enumerate().map(|(face, &triangle)| (triangle, reversed(face)));
        Share {
            vertices: patch.owned_vertices.clone(),
            positions: self.positions[..patch.owned_vertices.len()].to_vec(),
            triangles: if program.outcome.normals.is_some() { triangles.collect() } else { Vec::new() },
            survey: Survey::of(self),
        }
    }
}

/// What a tile owns: all that is needed of it to take in its results.
pub(crate) struct Share {
    pub vertices: Range<usize>,
    pub positions: Vec<[f32; 3]>,
    /// The caller's index of each face and whether it was reversed, if normals are kept.
    pub triangles: Vec<(u32, bool)>,
    /// With no sums yet.
    pub survey: Survey,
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
