//! The file that is going to be written.

use std::borrow::Cow;

use serde_json::{Value, json};

use crate::files::common::text::{self, Span};
use crate::files::formats::gltf::asset::{Asset, Origin, Stretch};
use crate::files::formats::gltf::json::{push, stretch_of, walk_objects};

/// Data moves by multiples of this, the size of the largest number that an extension stores.
pub(super) const ALIGNMENT: usize = 8;

pub(super) struct Draft<'a> {
    pub(super) json: Value,
    pub(super) buffers: Vec<Buffer<'a>>,
}

pub(super) struct Buffer<'a> {
    pub(super) origin: Origin,
    pub(super) data: Cow<'a, [u8]>,
    pub(super) old_len: usize,
}

impl Buffer<'_> {
    pub(super) fn is_changed(&self) -> bool {
        matches!(self.data, Cow::Owned(_))
    }
}

impl<'a> Draft<'a> {
    pub(super) fn new(asset: &'a Asset) -> Self {
        let buffer = |(origin, data): (&Origin, &'a [u8])| Buffer {
            origin: origin.clone(),
            data: data.into(),
            old_len: data.len(),
        };
        Self {
            json: asset.json.clone(),
            buffers: (0..asset.buffer_count()).map(|index| buffer(asset.buffer(index))).collect(),
        }
    }

    /// Whether it has tables of 64-bit numbers, for whose sake a GLB's chunks must end at multiples of [`ALIGNMENT`].
    pub(super) fn has_metadata(&self) -> bool {
        ["EXT_structural_metadata", "EXT_feature_metadata"]
            .iter()
            .any(|name| self.json["extensions"].get(name).is_some())
    }

    pub(super) fn pad_chunk(&mut self) {
        if let Some(Buffer { origin: Origin::Chunk, data: Cow::Owned(data), .. }) = self.buffers.first_mut() {
            data.resize(data.len().next_multiple_of(ALIGNMENT), 0);
        }
    }

    /// A buffer that can take more data. There may have been none.
    pub(super) fn any_buffer(&mut self) -> usize {
        self.buffers.iter().position(|buffer| buffer.origin != Origin::Nowhere).unwrap_or_else(|| {
            self.buffers.push(Buffer { origin: Origin::Embedded, data: Vec::new().into(), old_len: usize::MAX });
            push(&mut self.json, "buffers", json!({}))
        })
    }

    /// Takes out of the buffers those of the stretches that nothing in the JSON overlaps.
    pub(super) fn cut(&mut self, mut unused: Vec<Stretch>) {
        let mut used: Vec<Vec<Span>> = vec![Vec::new(); self.buffers.len()];
        walk_objects(&mut self.json, &mut |object| {
            if let Some((buffer, offset, len)) = stretch_of(object).filter(|stretch| stretch.0 < used.len()) {
                used[buffer].push(offset..offset.saturating_add(len.max(1)));
            }
        });
        for spans in &mut used {
            spans.sort_by_key(|span| span.start);
            // Each then ends where the farthest up to it does.
            (1..spans.len()).for_each(|index| spans[index].end = spans[index].end.max(spans[index - 1].end));
        }

        // Each cut of each buffer, and the length of all up to it.
        let mut cuts: Vec<Vec<(Span, usize)>> = vec![Vec::new(); self.buffers.len()];
        unused.sort_by_key(|stretch| stretch.span.start);
        for Stretch { buffer, span } in unused {
            let span = span.start..span.start + span.len() / ALIGNMENT * ALIGNMENT;
            let before = &used[buffer][..used[buffer].partition_point(|used| used.start < span.end)];
            let (cut_to, total) = cuts[buffer].last().map_or((0, 0), |(last, total)| (last.end, *total));
            if cut_to <= span.start && before.last().is_none_or(|used| used.end <= span.start) {
                cuts[buffer].push((span.clone(), total + span.len()));
            }
        }
        walk_objects(&mut self.json, &mut |object| {
            if let Some((buffer, offset, _)) = stretch_of(object)
                && let Some(cuts) = cuts.get(buffer)
                && let Some((_, total @ 1..)) = cuts[..cuts.partition_point(|cut| cut.0.end <= offset)].last()
            {
                object.insert("byteOffset".into(), (offset - total).into());
            }
        });
        for (buffer, cuts) in self.buffers.iter_mut().zip(cuts).filter(|(_, cuts)| !cuts.is_empty()) {
            let edits: Vec<_> = cuts.into_iter().map(|(span, _)| (span, Vec::new())).collect();
            buffer.data = text::edited(&buffer.data, &edits).into();
        }
    }
}
