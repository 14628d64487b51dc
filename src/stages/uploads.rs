//! What the host writes into a program's buffers, and reads from them.

use std::borrow::Cow;

use bytemuck::cast_slice;

use super::geometry::Inputs;
use super::{Guide, Program, Receipt};
use crate::schedule::{BufferId, Phase, Sizes};
use crate::topology::Patch;

/// Words for the start of a buffer.
pub(crate) type Upload<'a> = (BufferId, Cow<'a, [u32]>);

impl Program {
    /// The contents of the inputs that describe a patch.
    pub fn uploads<'a>(&self, patch: &'a Patch, mask: Option<&'a [f32]>, guide: Guide) -> Vec<Upload<'a>> {
        let Inputs { corners, across, rows, links, .. } = self.inputs;
        let mut uploads = vec![
            (corners.id, Cow::Borrowed(&patch.corners[..])),
            (across.id, Cow::Borrowed(&patch.across[..])),
            (rows.id, Cow::Borrowed(&patch.rows[..])),
            (links.id, Cow::Borrowed(&patch.links[..])),
            (self.inputs.guide.id, cast_slice(&[guide]).to_vec().into()),
        ];
        uploads.extend(mask.map(|weights| (self.inputs.mask.id, cast_slice(weights).into())));
        uploads
    }

    /// The contents of those that tie its vertices to the caller's, and a mask that holds none. These go first.
    pub fn ties(&self, sizes: Sizes, source_of: &[u32], vertex_of: &[u32]) -> [Upload<'static>; 3] {
        // Whatever has no counterpart gets the last padding element, which is left out.
        let padded = |indices: &[u32], len: u32, others: u32| -> Cow<[u32]> {
            let indices = indices.iter().map(|&index| index.min(others - 1));
            indices.chain(std::iter::repeat_n(others - 1, len as usize)).take(len as usize).collect()
        };
        [
            (self.inputs.source_of.id, padded(source_of, sizes.vertices, sizes.sources)),
            (self.inputs.vertex_of.id, padded(vertex_of, sizes.sources, sizes.vertices)),
            (self.inputs.mask.id, vec![1f32.to_bits(); sizes.vertices as usize].into()),
        ]
    }

    /// Those of every tile up to these sizes, since a tile's vertices are in the solver's order.
    pub fn ties_of_tiles(&self, sizes: Sizes) -> [Upload<'static>; 3] {
        let same: Vec<u32> = (0..sizes.vertices).collect();
        self.ties(sizes, &same, &same)
    }

    /// The buffers that describe a tile, which a GPU may keep from its survey to its solve.
    pub fn uploaded(&self) -> Vec<BufferId> {
        let Inputs { corners, across, rows, links, mask, guide, .. } = self.inputs;
        let mut ids = vec![corners.id, across.id, rows.id, links.id, mask.id, guide.id];
        ids.extend(self.ports.iter().map(|port| port.placement.id));
        ids.push(self.ports[0].words.id);
        ids
    }

    /// Those from which an embedded mesh's last frame can be surveyed.
    pub fn survey_inputs(&self) -> [BufferId; 5] {
        let Inputs { corners, across, rows, links, .. } = self.inputs;
        [corners.id, across.id, rows.id, links.id, self.surveyed.id]
    }

    /// The working memory for a patch: the schedule's buffers, a copy of the results, and a GPU's uniforms.
    pub fn bytes(&self, sizes: Sizes) -> u64 {
        self.schedule.bytes(sizes) + self.readback_bytes(sizes) + self.uniform_bytes
    }

    /// The most that is read back of a patch at a time.
    pub fn readback_bytes(&self, sizes: Sizes) -> u64 {
        self.bytes_of(&self.results(), sizes) + size_of::<Receipt>() as u64
    }

    pub fn bytes_of(&self, ids: &[BufferId], sizes: Sizes) -> u64 {
        ids.iter().map(|&id| self.schedule.shape(id).bytes(sizes)).sum()
    }

    /// The buffers that hold what a solved patch gives back.
    pub fn results(&self) -> Vec<BufferId> {
        let mut ids = self.sums(Phase::Survey);
        ids.extend(self.outcome.records());
        ids.push(self.ports[1].words.id);
        ids.extend(self.outcome.normals.map(|normals| normals.id));
        ids
    }
}
