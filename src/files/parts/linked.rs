//! Finds the files that a mesh links to, without holding the mesh.

use std::path::{Path, PathBuf};

use memchr::memmem;

use super::estimate::Start;
use crate::files::common::home::{Home, path_of};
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
            Some(Format::Stl | Format::Off | Format::Vtk | Format::Vtp) | None => {}
        }
        let mut files: Vec<PathBuf> = names.iter().filter_map(|name| home.identify(name)).collect();
        files.sort();
        files.dedup();
        files
    }
}
