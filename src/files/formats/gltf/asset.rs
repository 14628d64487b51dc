//! A glTF file's JSON and buffers, and the way from an accessor to its values.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use draco_gltf::meshopt::{self, MeshoptFilter, MeshoptMode};
use serde_json::Value;

use super::array::{Array, Element, component_type};
use super::container::{self, Container};
use super::json::{Object, as_whole};
use super::uri::{self, Uri};
use crate::files::common::error::{Parsed, printable, quote};
use crate::files::common::home::Home;
use crate::files::common::limits::Allowance;
use crate::files::common::text::Span;

/// Where a buffer's data is kept.
#[derive(Clone, PartialEq)]
pub(crate) enum Origin {
    /// A GLB's binary chunk.
    Chunk,
    Embedded,
    File(PathBuf),
    /// It only gives compressed views a place to be unpacked to.
    Nowhere,
}

pub(crate) struct Asset {
    pub(crate) bytes: Vec<u8>,
    pub(crate) container: Container,
    /// The URI of an embedded buffer is cut short, to save memory.
    pub(crate) json: Value,
    /// A chunk's data stays in `bytes`.
    buffers: Vec<(Origin, Vec<u8>)>,
    /// The content of each view that meshopt compressed.
    unpacked: HashMap<usize, Vec<u8>>,
}

/// A stretch of a buffer.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) buffer: usize,
    pub(crate) span: Span,
}

impl Asset {
    /// Also returns how much the file's data may expand to.
    pub(super) fn read(bytes: &mut Vec<u8>, home: &Home, warnings: &mut Vec<String>) -> Parsed<(Self, Allowance)> {
        let (container, json) = container::read(bytes)?;
        let bytes = std::mem::take(bytes);
        if !container.surplus.is_empty() {
            let at = container.surplus.start;
            warnings
                .push(format!("byte {at}: more data follows than the header announces; it is not part of the mesh"));
        }
        let mut allowance = Allowance::default();
        allowance.earn(bytes.len());
        let mut asset = Self { bytes, container, json, buffers: Vec::new(), unpacked: HashMap::new() };
        let mut seen = HashSet::new();
        for index in 0..asset.root().list("buffers")?.len() {
            let (origin, data) = asset.load(index, home)?;
            match &origin {
                Origin::Embedded => asset.json["buffers"][index]["uri"] = "data:".into(),
                Origin::File(path) if seen.insert(home.identify(path)) => allowance.earn(data.len()),
                Origin::File(_) => allowance.spend(data.len())?,
                Origin::Chunk | Origin::Nowhere => {}
            }
            if let Origin::File(path) = &origin
                && !home.contains(path)
            {
                let name = quote(path.as_os_str().as_encoded_bytes());
                warnings.push(format!("the buffer {name} was read from outside the file's folder"));
            }
            asset.buffers.push((origin, data));
            let buffer = asset.root().entry("buffers", index)?;
            let (announced, len) = (buffer.required("byteLength")?, asset.buffer(index).1.len());
            if len < announced && *asset.buffer(index).0 != Origin::Nowhere {
                return Err(buffer.fault(format_args!("its data has {len} of {announced} bytes: it is truncated")));
            }
        }
        Ok((asset, allowance))
    }

    fn load(&self, index: usize, home: &Home) -> Parsed<(Origin, Vec<u8>)> {
        let buffer = self.root().entry("buffers", index)?;
        let Some(uri) = buffer.text("uri")? else {
            let is_chunk = index == 0 && self.container.bin.is_some();
            return Ok((if is_chunk { Origin::Chunk } else { Origin::Nowhere }, Vec::new()));
        };
        let name = quote(uri.as_bytes());
        let loaded = match Uri::parse(uri, home) {
            Uri::Data(data) => {
                uri::decode(data).map(|data| (Origin::Embedded, data)).ok_or("its base64 is damaged".into())
            }
            Uri::File(path) => match home.read(&path) {
                Ok(data) => Ok((Origin::File(path), data)),
                Err(cause) => Err(format!("cannot read its file {name}: {cause}")),
            },
            Uri::Elsewhere => Err(format!(
                "{name} is an address or an absolute path, which planish never fetches: put the file beside this one, \
                 and give its name instead"
            )),
        };
        loaded.or_else(
            |cause| if is_fallback(buffer) { Ok((Origin::Nowhere, Vec::new())) } else { Err(buffer.fault(cause)) },
        )
    }

    /// The total length of the compressed views, once unpacked.
    pub(super) fn unpacked_len(&self) -> Parsed<usize> {
        self.root().entries("bufferViews")?.into_iter().filter_map(compression).try_fold(0usize, |sum, packed| {
            Ok(sum.saturating_add(packed.required("count")?.saturating_mul(packed.required("byteStride")?)))
        })
    }

    pub(super) fn unpack_views(&mut self) -> Parsed<()> {
        let mut unpacked = HashMap::new();
        for (index, view) in self.root().entries("bufferViews")?.into_iter().enumerate() {
            let Some(packed) = compression(view) else { continue };
            let damaged = |error| view.fault(format_args!("its meshopt data is damaged: {}", printable(&error)));
            let (count, stride) = (packed.required("count")?, packed.required("byteStride")?);
            let (mode, filter) = (packed.text("mode")?.unwrap_or_default(), packed.text("filter")?.unwrap_or("NONE"));
            let (source, mut data) = (self.content(&self.stretch(packed)?), vec![0; count * stride]);
            let decoded = MeshoptMode::from_name(mode).and_then(|mode| {
                meshopt::decode_buffer_view(&mut data, source, mode, MeshoptFilter::from_name(filter)?, count, stride)
            });
            decoded.map_err(damaged)?;
            unpacked.insert(index, data);
        }
        self.unpacked = unpacked;
        Ok(())
    }

    pub(crate) fn root(&self) -> Object<'_> {
        Object::root(&self.json)
    }

    /// Of all the data that it holds.
    #[cfg(feature = "large")]
    pub(crate) fn len(&self) -> usize {
        let buffers = self.buffers.iter().map(|buffer| &buffer.1).chain(self.unpacked.values());
        self.bytes.len() + buffers.map(Vec::len).sum::<usize>()
    }

    pub(crate) fn buffer_count(&self) -> usize {
        self.buffers.len()
    }

    pub(crate) fn buffer(&self, index: usize) -> (&Origin, &[u8]) {
        match (&self.buffers[index], &self.container.bin) {
            ((Origin::Chunk, _), Some(bin)) => (&Origin::Chunk, &self.bytes[bin.clone()]),
            ((origin, data), _) => (origin, data),
        }
    }

    fn stretch(&self, holder: Object) -> Parsed<Stretch> {
        let (buffer, start) = (holder.required("buffer")?, holder.whole("byteOffset")?.unwrap_or(0));
        let span = start..start.saturating_add(holder.required("byteLength")?);
        self.root().entry("buffers", buffer)?;
        match self.buffer(buffer) {
            (Origin::Nowhere, _) => Err(holder.fault(format_args!("it lies in buffers[{buffer}], which has no data"))),
            (_, data) if span.end > data.len() => {
                Err(holder.fault(format_args!("it reaches past the end of buffers[{buffer}]")))
            }
            _ => Ok(Stretch { buffer, span }),
        }
    }

    fn content(&self, stretch: &Stretch) -> &[u8] {
        &self.buffer(stretch.buffer).1[stretch.span.clone()]
    }

    /// Where a view's bytes lie, compressed or not.
    pub(crate) fn stretch_of_view(&self, index: usize) -> Parsed<Stretch> {
        let view = self.root().entry("bufferViews", index)?;
        self.stretch(compression(view).unwrap_or(view))
    }

    pub(crate) fn is_compressed(&self, view: usize) -> bool {
        self.unpacked.contains_key(&view)
    }

    /// Whether meshopt has cut the mantissas of an accessor's floats.
    pub(super) fn has_rounded_floats(&self, accessor: usize) -> bool {
        let view = as_whole(&self.json["accessors"][accessor]["bufferView"]);
        let packed = view.and_then(|view| compression(self.root().entry("bufferViews", view).ok()?));
        packed.is_some_and(|packed| packed.value["filter"] == "EXPONENTIAL")
    }

    pub(super) fn view(&self, index: usize) -> Parsed<&[u8]> {
        match self.unpacked.get(&index) {
            Some(data) => Ok(data),
            None => Ok(self.content(&self.stretch_of_view(index)?)),
        }
    }

    /// The view that `holder` names, the span of `count` elements within it, and their stride.
    pub(crate) fn locate(&self, holder: Object, element: Element, count: usize) -> Parsed<(usize, Span, usize)> {
        let (view, start) = (holder.required("bufferView")?, holder.whole("byteOffset")?.unwrap_or(0));
        let stride = self.root().entry("bufferViews", view)?.whole("byteStride")?.filter(|&stride| stride > 0);
        let stride = stride.unwrap_or(element.size());
        if stride < element.size() {
            return Err(holder.fault(format_args!("its elements are longer than the stride of bufferViews[{view}]")));
        }
        let len = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(element.size()));
        let span = start..start.saturating_add(len);
        if span.end > self.view(view)?.len() {
            return Err(holder.fault(format_args!("its {count} elements reach past the end of bufferViews[{view}]")));
        }
        Ok((view, span, stride))
    }

    fn viewed(&self, holder: Object, element: Element, count: usize) -> Parsed<Array<'_>> {
        let (view, span, stride) = self.locate(holder, element, count)?;
        Ok(Array { element, count, stride, data: self.view(view)?[span].into() })
    }

    /// An accessor without a view takes memory that the file does not show, so its size must have been allowed.
    pub(super) fn accessor(&self, index: usize) -> Parsed<Array<'_>> {
        let accessor = self.root().entry("accessors", index)?;
        let (element, count) = (Element::of(accessor)?, accessor.required("count")?);
        let base = match accessor.get("bufferView") {
            Some(_) => self.viewed(accessor, element, count)?,
            None => Array::zeros(element, count),
        };
        let Some(sparse) = accessor.child("sparse") else { return Ok(base) };
        let (replaced, indices) = (sparse.required("count")?, sparse.required_child("indices")?);
        if replaced > count {
            return Err(accessor.fault(format_args!("it replaces {replaced} of only {count} elements")));
        }
        let indices = self.viewed(indices, Element::plain(component_type(indices)?, 1), replaced)?;
        let (values, mut array) = (self.viewed(sparse.required_child("values")?, element, replaced)?, base.packed());
        for (at, index) in (0..replaced).map(|at| (at, indices.stored(at, 0))) {
            if !(0.0..count as f64).contains(&index) {
                return Err(
                    accessor.fault(format_args!("the sparse index {index} is out of range for {count} elements"))
                );
            }
            array.bytes_mut(index as usize).copy_from_slice(values.bytes(at));
        }
        Ok(array)
    }

    /// The length of an accessor's values, as the JSON announces it.
    pub(super) fn announced_len(&self, index: usize) -> Parsed<usize> {
        let accessor = self.root().entry("accessors", index)?;
        Ok(accessor.required("count")?.saturating_mul(Element::of(accessor)?.size().next_multiple_of(4)))
    }
}

/// The meshopt extension of a view or a buffer, under either of its names.
fn compression(object: Object) -> Option<Object> {
    object.extension("EXT_meshopt_compression").or(object.extension("KHR_meshopt_compression"))
}

/// Whether only readers without meshopt need the buffer.
pub(crate) fn is_fallback(buffer: Object) -> bool {
    compression(buffer).is_some_and(|packed| packed.flag("fallback").unwrap_or(false))
}
