//! Keeps a mesh's links to material files and images working from the output's folder, or warns that they will not.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::common::appearance::image_kind;
use super::common::error::quote;
use super::common::home::{Home, name_of, path_of, within_folder};
use super::common::payload::Payload;
use super::common::text::{self, Span};
use super::companions::Companions;
use super::formats::mtl;
use crate::warning::Warning;

const LIBRARY: &str = "material file";
const TEXTURE: &str = "texture";
/// Only these are copied from outside the input's folder, so that a mesh cannot help itself to any file.
const EXTENSIONS: [&str; 16] = [
    "mtl", "png", "jpg", "jpeg", "tif", "tiff", "tga", "bmp", "webp", "avif", "ktx2", "dds", "exr", "hdr", "gif", "ppm",
];

/// A link, and the name to put in its place.
type Edit = (Span, Vec<u8>);

pub(super) struct Links<'a> {
    /// The input's folder.
    pub(super) home: &'a Home,
    pub(super) companions: &'a mut Companions,
}

impl Links<'_> {
    pub(super) fn keep_textures(&mut self, bytes: &[u8], names: Vec<Span>) -> Vec<Edit> {
        let keep = |name: Span| Some((name.clone(), name_of(&self.keep_texture(&path_of(&bytes[name]), false)?)));
        names.into_iter().filter_map(keep).collect()
    }

    /// Returns the new name, if the link has to change. One that `is_needed` is copied unasked.
    pub(super) fn keep_texture(&mut self, name: &Path, is_needed: bool) -> Option<PathBuf> {
        let image = self.open_if_to_copy(TEXTURE, name, is_needed)?;
        self.copy(name, image)
    }

    /// `arguments` are those of the `mtllib` statements.
    pub(super) fn keep_libraries(&mut self, bytes: &[u8], arguments: Vec<Span>) -> Vec<Edit> {
        let exists = |name: &Path| self.home.has(name) || self.companions.home.has(name);
        let names: Vec<Span> = arguments.into_iter().flat_map(|span| mtl::library_names(bytes, span, exists)).collect();
        let keep = |name: Span| Some((name.clone(), name_of(&self.keep_library(&path_of(&bytes[name]))?)));
        names.into_iter().filter_map(keep).collect()
    }

    fn keep_library(&mut self, name: &Path) -> Option<PathBuf> {
        let library = self.open_if_to_copy(LIBRARY, name, false)?.into_bytes();
        let library = library.inspect_err(|error| self.warn_unreadable(LIBRARY, name, error)).ok()?;
        let (folder, mut edits) = (self.companions.folder_for(name), Vec::new());
        for span in mtl::read(&library).images {
            let link = path_of(&library[span.clone()]);
            let source = mtl::image_path(name, &link, self.home);
            let Some(image) = self.open(TEXTURE, &source) else { continue };
            let copy = self.copy(&source, image).unwrap_or(source);
            if within_folder(&folder.join(&link)) != within_folder(&copy) {
                edits.push((span, name_of(&folder.iter().map(|_| "..").collect::<PathBuf>().join(copy))));
            }
        }
        self.copy(name, text::edited(&library, &edits).into())
    }

    /// Warns instead, if the link will break and copies were not asked for.
    fn open_if_to_copy(&mut self, kind: &str, name: &Path, is_needed: bool) -> Option<Payload> {
        let (source, found) = (self.home.identify(name), self.companions.home.identify(name));
        if found.is_some() && (source == found || source.is_none()) {
            return None;
        }
        if is_needed || self.companions.copies_textures() || source.is_none() {
            return self.open(kind, name);
        }
        if found.is_none() || !self.home.open(name).is_ok_and(|content| self.companions.holds(name, &content)) {
            let link = quote(name.as_os_str().as_encoded_bytes());
            self.companions.warn(Warning::BrokenLink { kind: kind.into(), link, is_taken: found.is_some() });
        }
        None
    }

    fn open(&mut self, kind: &str, name: &Path) -> Option<Payload> {
        let cause = match self.home.open(name) {
            _ if !self.home.has(name) => "nor is it beside the input",
            Ok(content) if self.may_copy(name, &content) => return Some(content),
            Ok(_) => "it is outside the input's, and no image",
            Err(error) => {
                self.warn_unreadable(kind, name, &error);
                return None;
            }
        };
        self.warn(kind, name, cause);
        None
    }

    /// A symbolic link may have any name, so what it leads to counts. Stores such as git-annex name that by a hash.
    fn may_copy(&self, name: &Path, content: &Payload) -> bool {
        let is_known = |path: &Path| {
            path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
        };
        let looks_right = || {
            let mut start = Vec::new();
            content.reader().and_then(|reader| reader.take(1 << 16).read_to_end(&mut start)).is_ok()
                && (image_kind(&start).is_some() || !mtl::read(&start).materials.is_empty())
        };
        self.home.contains(name)
            || is_known(name) && (self.home.identify(name).is_some_and(|file| is_known(&file)) || looks_right())
    }

    fn warn_unreadable(&mut self, kind: &str, name: &Path, error: &std::io::Error) {
        self.warn(kind, name, &format!("cannot read it: {error}"));
    }

    /// Returns the copy's name, if that is another.
    fn copy(&mut self, name: &Path, content: Payload) -> Option<PathBuf> {
        let ending = format!("-{}", name.file_name().unwrap_or_default().display());
        let copy = self.companions.add(Some(name), &ending, content);
        (within_folder(name).as_ref() != Some(&copy)).then_some(copy)
    }

    /// Of a link that no copy can mend.
    fn warn(&mut self, kind: &str, name: &Path, cause: &str) {
        let link = quote(name.as_os_str().as_encoded_bytes());
        let line = format!("the {kind} {link} will not be found from the output's folder: {cause}");
        self.companions.warn(Warning::File(line));
    }
}
