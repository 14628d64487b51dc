//! Finds the files that a mesh links to, without holding the mesh.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use memchr::{memmem, memrchr2};

use super::estimate::Start;
use crate::files::common::home::{Home, path_of};
use crate::files::common::limits::MIB;
use crate::files::common::unicode::Utf16Or32;
use crate::files::formats::gltf::skim::Skimmed;
use crate::files::formats::{mtl, obj, ply};
use crate::files::{Format, materials};

/// The buffers, material files and images that exist, as canonical paths. Whatever cannot be read is left to the parser.
pub(crate) fn linked_files(mesh: &Path) -> Vec<PathBuf> {
    Start::of(mesh, mesh).map(|start| start.linked_files(&Home::of(mesh))).unwrap_or_default()
}

impl Start {
    pub(super) fn linked_files(self, home: &Home) -> Vec<PathBuf> {
        let mut names = Vec::new();
        match self.format {
            Some(Format::Gltf | Format::Glb) => {
                let skimmed = Skimmed::read(self.into_stream()).unwrap_or_default();
                names = [skimmed.buffer_files(home), skimmed.image_files(home)].concat();
            }
            Some(Format::Ply) => {
                let text = self.text();
                let links = ply::outline(&text).map(|(table, _)| table.texture_files(&text)).unwrap_or_default();
                names.extend(links.into_iter().map(|name| path_of(&text[name])));
            }
            Some(Format::Obj) => {
                let _ = self.for_each_run(|lines| {
                    if memmem::find(lines, b"mtllib").is_some() {
                        let libraries =
                            materials::libraries(&obj::count(lines, obj::Counts::default(), None), lines, home);
                        names.extend(libraries.into_iter().map(|name| path_of(&lines[name])));
                    }
                });
                names.dedup();
                for library in names.clone() {
                    let text = home.read(&library).unwrap_or_default();
                    let images = mtl::read(&text).images.into_iter();
                    names.extend(images.map(|name| mtl::image_path(&library, &path_of(&text[name]), home)));
                }
            }
            Some(Format::Stl | Format::Off) | None => {}
        }
        let mut files: Vec<PathBuf> = names.iter().filter_map(|name| home.identify(name)).collect();
        files.sort();
        files.dedup();
        files
    }

    /// Gives all of the text as UTF-8, in runs of whole lines unless one is very long.
    fn for_each_run(self, mut visit: impl FnMut(&[u8])) -> io::Result<()> {
        let encoding = Utf16Or32::detect(&self.bytes);
        let (mut stream, mut lines) = (self.into_stream(), Vec::new());
        loop {
            let mut run = Vec::with_capacity(MIB);
            let is_last = stream.by_ref().take(MIB as u64).read_to_end(&mut run)? < MIB;
            lines.extend(match encoding {
                Some(encoding) => encoding.to_utf8(&run)?,
                None => run,
            });
            let end = memrchr2(b'\n', b'\r', &lines).filter(|_| !is_last).map_or(lines.len(), |end| end + 1);
            visit(&lines[..end]);
            lines.drain(..end);
            if is_last {
                return Ok(());
            }
        }
    }
}
