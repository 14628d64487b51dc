//! Takes the corners of faces that have come to cross back toward the scan, a step at a time.

use rayon::prelude::*;

use crate::Error;
use crate::crossings::{Point, Tree, cross};
use crate::tiles::{Assembly, Frame, OnProgress, report_progress};

/// The share of its move that a vertex keeps at each cut. After the last it is where it began.
const KEPT: [f32; 6] = [0.8, 0.75, 0.67, 0.5, 0.5, 0.0];

/// Marching cubes leaves a few flaps whose two sides are the same face, and MeshLab takes those to cross as soon as they
/// leave the grid's planes. They stay, if they are under one face in so many. More are walls that two solids share.
const STRAY: usize = 1000;

pub(super) struct Retreat {
    tree: Tree,
    /// Of each welded vertex.
    before: Vec<Point>,
    /// Where they were when they were last tested, once they have been.
    after: Vec<Point>,
    /// How often each move has been cut.
    cuts: Vec<u8>,
}

impl Retreat {
    pub fn new(frame: &Frame, assembly: &mut Assembly) -> Self {
        let (faces, vertices) = (&frame.topology.faces.all, 0..frame.topology.source_of.len() as u32);
        let duplicates = assembly.signs.iter().filter(|sign| sign.1 == 0);
        if duplicates.clone().count() * STRAY < faces.len() {
            let corners = duplicates.flat_map(|&(face, _)| &faces[face as usize][..3]);
            corners.for_each(|&vertex| assembly.displacements[vertex as usize] = [0.0; 3]);
        }
        let before: Vec<Point> = vertices.into_par_iter().map(|vertex| frame.scaled_point(vertex).into()).collect();
        Self { tree: Tree::new(faces, &before), after: Vec::new(), cuts: vec![0; before.len()], before }
    }

    /// `None` before the first test.
    pub fn cuts(&self) -> Option<&[u8]> {
        (!self.after.is_empty()).then_some(&self.cuts)
    }

    /// Tests the `written` positions. If no move has to be cut, it returns the faces that cross anew even so. Otherwise
    /// it cuts moves until none does before rounding, and must be given the rounded positions again.
    pub fn untangle(
        &mut self,
        frame: &Frame,
        written: Vec<[f64; 3]>,
        assembly: &mut Assembly,
        on_progress: OnProgress,
    ) -> Result<Option<usize>, Error> {
        let (topology, faces) = (frame.topology, &frame.topology.faces.all);
        let after: Vec<Point> =
            topology.source_of.par_iter().map(|&source| written[source as usize].map(|x| x / frame.unit)).collect();
        drop(written);
        let tested = std::mem::replace(&mut self.after, after);
        let is_new = |vertex: u32| {
            tested.get(vertex as usize).unwrap_or(&self.before[vertex as usize]) != &self.after[vertex as usize]
        };
        let mut suspects: Vec<u32> = (0..faces.len() as u32)
            .into_par_iter()
            .filter(|&face| faces[face as usize][..3].iter().any(|&vertex| is_new(vertex)))
            .collect();
        drop(tested);
        self.tree.fit(&self.before, &self.after);

        let (mut has_cut, mut stuck) = (false, Vec::new());
        loop {
            let is_new = |a, b| cross(a, b, &self.after) && !cross(a, b, &self.before);
            let crossing = self.tree.search(suspects, is_new, || report_progress(on_progress, 1.0))?;
            let mut corners: Vec<u32> = crossing.iter().flat_map(|&face| &faces[face as usize][..3]).copied().collect();
            corners.retain(|&vertex| assembly.displacements[vertex as usize] != [0.0; 3]);
            if corners.is_empty() {
                stuck.extend(crossing);
                break;
            }
            corners.sort_unstable();
            corners.dedup();
            for vertex in corners.iter().map(|&vertex| vertex as usize) {
                let shift = &mut assembly.displacements[vertex];
                *shift = shift.map(|x| x * KEPT[usize::from(self.cuts[vertex])]);
                self.cuts[vertex] += 1;
                self.after[vertex] = [0, 1, 2].map(|axis| self.before[vertex][axis] + f64::from(shift[axis]));
            }
            suspects = corners
                .iter()
                .flat_map(|&vertex| topology.incidence().around(vertex))
                .copied()
                .chain(crossing)
                .collect();
            has_cut = true;
        }
        // So that the next test finds them again.
        stuck.iter().for_each(|&face| self.after[faces[face as usize][0] as usize] = [f64::NAN; 3]);
        Ok((!has_cut).then_some(stuck.len()))
    }
}
