//! Where the buffers and the images of the output go: into it, or into files beside it.

use std::mem::take;

use serde_json::Value;

use super::draft::{ALIGNMENT, Buffer, Draft};
use crate::files::common::appearance::image_kind;
use crate::files::common::home::{Home, within_folder};
use crate::files::companions::Companions;
use crate::files::formats::gltf::Gltf;
use crate::files::formats::gltf::array::append_view;
use crate::files::formats::gltf::asset::{Origin, is_fallback};
use crate::files::formats::gltf::json::{Object, push, remove, stretch_of, walk_objects};
use crate::files::formats::gltf::uri::{self, Uri};
use crate::files::links::Links;

impl Draft<'_> {
    /// Joins the buffers and the images in a GLB's binary chunk, so that the file stands alone.
    pub(super) fn gather_in_chunk(&mut self, gltf: &Gltf, home: &Home) {
        let (mut chunk, mut first, mut apart, mut places) = (Vec::new(), None, Vec::new(), Vec::new());
        for (index, buffer) in take(&mut self.buffers).into_iter().enumerate() {
            let json = self.json["buffers"][index].take();
            if buffer.origin == Origin::Nowhere || is_fallback(Object::root(&json)) {
                apart.push((json, buffer));
                places.push((apart.len(), 0));
            } else {
                chunk.resize(chunk.len().next_multiple_of(ALIGNMENT), 0);
                places.push((0, chunk.len()));
                chunk.extend_from_slice(&buffer.data);
                first.get_or_insert(json);
            }
        }
        walk_objects(&mut self.json, &mut |object| {
            if let Some((buffer, offset, _)) = stretch_of(object)
                && let Some(&(buffer, shift)) = places.get(buffer)
            {
                object.insert("buffer".into(), buffer.into());
                object.extend((shift > 0).then(|| ("byteOffset".into(), offset.saturating_add(shift).into())));
            }
        });
        for index in self.linked_images() {
            let Some(image) = gltf.image(index, home) else { continue };
            let Some((media_type, _)) = image_kind(&image) else { continue };
            let view = push(&mut self.json, "bufferViews", append_view(&image, 0, &mut chunk));
            let json = &mut self.json["images"][index];
            remove(json, "uri");
            (json["bufferView"], json["mimeType"]) = (view.into(), media_type.into());
        }
        let mut first = first.unwrap_or(Value::Object(Default::default()));
        remove(&mut first, "uri");
        apart.insert(0, (first, Buffer { origin: Origin::Chunk, data: chunk.into(), old_len: usize::MAX }));
        let (entries, buffers): (Vec<_>, _) = apart.into_iter().unzip();
        (self.json["buffers"], self.buffers) = (entries.into(), buffers);
    }

    /// Gives each buffer its length and its URI. `home` is the input's folder.
    pub(super) fn locate_buffers(&mut self, is_binary: bool, home: &Home, companions: &mut Companions) {
        for (index, buffer) in self.buffers.iter_mut().enumerate() {
            let json = &mut self.json["buffers"][index];
            if buffer.data.len() != buffer.old_len {
                if buffer.data.is_empty() {
                    // glTF allows no empty buffer, and to remove it would renumber the others.
                    buffer.data.to_mut().resize(4, 0);
                }
                json["byteLength"] = buffer.data.len().into();
            }
            match &buffer.origin {
                Origin::Nowhere => {}
                Origin::Chunk if is_binary => {}
                Origin::Embedded if !buffer.is_changed() => {}
                Origin::File(name) if companions.has_folder() => {
                    let is_outside = within_folder(name).is_none();
                    if is_outside && !buffer.is_changed() && companions.home.identify(name) == home.identify(name) {
                        continue;
                    }
                    let placed = companions.add(Some(name), ".bin", take(&mut buffer.data).into_owned().into());
                    if within_folder(name).as_ref() != Some(&placed) {
                        json["uri"] = uri::of_file(&placed).into();
                    }
                }
                Origin::Chunk | Origin::Embedded | Origin::File(_) => json["uri"] = uri::of_buffer(&buffer.data).into(),
            }
        }
    }

    /// A glTF is invalid without its images, so those in its own folder go with it as its buffers do.
    pub(super) fn keep_images(&mut self, links: &mut Links) {
        for index in self.linked_images() {
            let link = &mut self.json["images"][index]["uri"];
            if let Some(Uri::File(name)) = link.as_str().map(|link| Uri::parse(link, links.home))
                && let Some(copy) = links.keep_texture(&name, links.home.contains(&name))
            {
                *link = uri::of_file(&copy).into();
            }
        }
    }

    /// The images that have a URI.
    fn linked_images(&self) -> Vec<usize> {
        let images = Object::root(&self.json).list("images").unwrap_or_default();
        (0..images.len()).filter(|&index| images[index]["uri"].is_string()).collect()
    }
}
