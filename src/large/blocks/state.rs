//! All that the tasks of a stage know of their job. It is kept in the scratch folder, and holds no mesh.

use std::ffi::OsString;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::partition::Partition;
use crate::files::parts::{Extent, Outline, Point, Precision};
use crate::large::allotment::Allotment;
use crate::stages::Measures;
use crate::tiles::Tally;
use crate::{AdapterInfo, Findings, Warning};

#[derive(Deserialize, Serialize)]
pub(super) struct State {
    pub allotment: Allotment,
    /// A folder beside the outputs, where they wait for each other.
    pub drafts: OsString,
    pub mask: Option<OsString>,
    pub copies_textures: bool,
    pub files: Vec<Entry>,
    pub parts: Vec<PartEntry>,
    pub surface: Surface,
}

/// One file.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Entry {
    pub input: OsString,
    pub output: OsString,
    pub is_stream: bool,
    pub outline: Outline,
    pub first_part: usize,
    /// Whether its mask is a text file, and otherwise what the property is divided by.
    pub has_mask_file: bool,
    pub mask_divisor: f32,
    pub vertices: u64,
    pub triangles: u64,
    /// Its largest coordinate.
    pub magnitude: f64,
    pub precisions: Option<[Precision; 3]>,
    /// What to say of those, if anything moves.
    pub rounding_warning: Option<String>,
    /// The names that its companions have had to leave to other files.
    pub taken: Vec<OsString>,
    pub warnings: Vec<Warning>,
}

/// One part of a file.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct PartEntry {
    pub file: usize,
    pub vertices: usize,
    pub faces: usize,
    /// The corners in its file before it.
    pub first_corner: u64,
    /// How often it has had to be patched again.
    pub round: usize,
    /// Its new length, if it has changed.
    pub patched_len: Option<u64>,
    /// The name and the length of each file that it puts beside the output.
    pub companions: Vec<(OsString, u64)>,
    /// Of its last patching.
    pub warnings: Vec<Warning>,
}

/// What the stages so far have found of all files together.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Surface {
    pub triangles: u64,
    pub partition: Partition,
    /// The blocks that each shares faces with.
    pub neighbours: Vec<Vec<usize>>,
    /// The blocks that were dealt faces, and the most that one was.
    pub dealt: Vec<usize>,
    pub largest_block: usize,
    /// The vertices with too many faces for one block, and the component of each in its own.
    pub hubs: Vec<(Point, Component)>,
    /// The blocks that have faces, and those of them that are surveyed.
    pub blocks: Vec<usize>,
    pub sampled: Vec<usize>,
    /// A typical edge's length.
    pub edge: f64,
    /// The bits of the survey's totals, and of the [`Measures`].
    pub totals: Vec<u64>,
    pub measures: [u32; size_of::<Measures>() / 4],
    /// The rings that the rims have, if more than at first.
    pub wide_halo: Option<usize>,
    pub findings: Findings,
    pub solution: Solution,
}

impl State {
    pub fn file_of(&self, part: usize) -> &Entry {
        &self.files[self.parts[part].file]
    }

    /// Its number within its file.
    pub fn number_of(&self, part: usize) -> usize {
        part - self.file_of(part).first_part
    }

    pub fn extent(&self, part: usize) -> &Extent {
        &self.file_of(part).outline.extents[self.number_of(part)]
    }

    pub fn parts_where(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.parts.len()).filter(|&part| wanted(part)).collect()
    }

    /// Whether a part's file has normals that depend on other parts.
    pub fn has_normals(&self, part: usize) -> bool {
        self.file_of(part).outline.has_shared_normals || self.file_of(part).outline.has_face_normals
    }

    pub fn any_has_normals(&self) -> bool {
        (0..self.parts.len()).any(|part| self.has_normals(part))
    }

    pub fn mask(&self) -> Option<&Path> {
        self.mask.as_deref().map(Path::new)
    }

    /// What messages about the whole surface name.
    pub fn name(&self) -> &Path {
        self.files[0].outline.name()
    }
}

impl Entry {
    pub fn output(&self) -> &Path {
        Path::new(&self.output)
    }

    pub fn warn(&mut self, lines: impl IntoIterator<Item = String>) {
        Warning::merge(&mut self.warnings, lines.into_iter().map(Warning::File));
    }
}

impl Surface {
    pub fn measures(&self) -> Measures {
        bytemuck::cast(self.measures)
    }

    /// A power of two near the edge length, by which all blocks are scaled.
    pub fn unit(&self) -> f64 {
        2f64.powi(self.edge.log2().clamp(-1000.0, 1000.0).round() as i32)
    }
}

/// A component: its block, and its number there.
pub(super) type Component = [u32; 2];

/// How blocks were solved: one, or all together.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Solution {
    /// Its index, name, interface, kind and driver, if a block ran on one.
    adapter: Option<(usize, [String; 4])>,
    pub tally: Tally,
}

impl Solution {
    pub fn new(tally: Tally, adapter: Option<&AdapterInfo>) -> Self {
        let words = |info: &AdapterInfo| [&info.name, info.api, info.kind, &info.driver].map(str::to_owned);
        Self { adapter: adapter.map(|info| (info.index, words(info))), tally }
    }

    pub fn adapter(&self) -> Option<AdapterInfo> {
        let (index, [name, api, kind, driver]) = self.adapter.clone()?;
        let api = wgpu::Backend::ALL.into_iter().map(wgpu::Backend::to_str).find(|known| *known == api)?;
        let kind = ["discrete", "integrated", "virtual", "software"]
            .into_iter()
            .find(|known| *known == kind)
            .unwrap_or("other");
        Some(AdapterInfo { index, name, api, kind, driver, software: kind == "software" })
    }

    pub fn add(&mut self, block: Self) {
        self.adapter = self.adapter.take().or(block.adapter);
        self.tally.add(block.tally);
    }
}
