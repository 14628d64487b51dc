//! What the host writes into a program's buffers, and reads from them.

use std::borrow::Cow;

use bytemuck::cast_slice;

use super::geometry::Inputs;
use super::{Guide, Program, Receipt};
use crate::schedule::{BufferId, Sizes};
use crate::topology::{NONE, Patch};

/// Words for the start of a buffer.
pub(crate) type Upload<'a> = (BufferId, Cow<'a, [u32]>);

impl Program {
    /// The contents of the inputs that describe a patch and tie it to the caller's vertices.
    pub fn uploads<'a>(
        &self,
        patch: &'a Patch,
        sizes: Sizes,
        source_of: &[u32],
        vertex_of: &[u32],
        mask: Option<&[f32]>,
        guide: Guide,
    ) -> Vec<Upload<'a>> {
        // Whatever has no counterpart gets the last padding element, which is left out.
        let padded = |indices: &[u32], len: u32, others: u32| -> Cow<[u32]> {
            (0..len as usize).map(|i| indices.get(i).unwrap_or(&NONE).min(&(others - 1)).to_owned()).collect()
        };
        let mut weights = mask.unwrap_or_default().to_vec();
        weights.resize(sizes.vertices as usize, 1.0);
        let inputs = self.inputs;
        vec![
            (inputs.corners.id, Cow::Borrowed(&patch.corners[..])),
            (inputs.across.id, Cow::Borrowed(&patch.across[..])),
            (inputs.rows.id, Cow::Borrowed(&patch.rows[..])),
            (inputs.links.id, Cow::Borrowed(&patch.links[..])),
            (inputs.source_of.id, padded(source_of, sizes.vertices, sizes.sources)),
            (inputs.vertex_of.id, padded(vertex_of, sizes.sources, sizes.vertices)),
            (inputs.mask.id, weights.into_iter().map(f32::to_bits).collect()),
            (inputs.guide.id, cast_slice(&[guide]).to_vec().into()),
        ]
    }

    /// The buffers that describe a tile, which a back end may keep from its survey to its solve.
    pub fn uploaded(&self) -> Vec<BufferId> {
        let Inputs { corners, across, rows, links, source_of, vertex_of, mask, guide } = self.inputs;
        let mut ids = vec![corners.id, across.id, rows.id, links.id, source_of.id, vertex_of.id, mask.id, guide.id];
        ids.extend(self.ports.iter().map(|port| port.placement.id));
        ids.push(self.ports[0].words.id);
        ids
    }

    /// The working memory for a patch: the schedule's buffers, a copy of the results, and a GPU's uniforms.
    pub fn bytes(&self, sizes: Sizes) -> u64 {
        self.schedule.bytes(sizes) + self.readback_bytes(sizes) + self.uniform_bytes
    }

    /// The most that is read back of a patch at a time.
    pub fn readback_bytes(&self, sizes: Sizes) -> u64 {
        self.bytes_of(&self.results(), sizes).max(self.bytes_of(&self.sums(), sizes)) + size_of::<Receipt>() as u64
    }

    pub fn bytes_of(&self, ids: &[BufferId], sizes: Sizes) -> u64 {
        ids.iter().map(|&id| self.schedule.shape(id).bytes(sizes)).sum()
    }

    /// The buffers that hold what a solved patch gives back.
    pub fn results(&self) -> Vec<BufferId> {
        let mut ids = vec![self.measures.id, self.outcome.filtered.coefficients.id, self.outcome.filtered.solver.id];
        ids.push(self.ports[1].words.id);
        ids.extend(self.keep_normals.then_some(self.outcome.filtered.normals.id));
        ids
    }
}
