//! What a name on disk does for a file, for files in memory: it finds their buffers, and says whether to pack them.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use super::common::gzip;
use super::common::home::{Home, within_folder};
use super::companions::Companions;
use super::{Content, FileError, Format, MeshFile};
use crate::warning::Warning;

impl MeshFile {
    /// As [`read_from`](Self::read_from), with the files that the mesh may link to, such as a glTF's buffers. Each has
    /// its path from the mesh's folder or only its name, and its content.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_among(
        stream: impl Read,
        name: impl AsRef<Path>,
        linked: impl IntoIterator<Item = (PathBuf, Vec<u8>)>,
    ) -> Result<Self, FileError> {
        let mesh = Self::read_stream(stream, name.as_ref(), Home::among(linked))?;
        let mut names = HashMap::new();
        for name in if let Content::Gltf(gltf) = &mesh.content { gltf.buffer_files() } else { Vec::new() } {
            let name = within_folder(&name).unwrap_or(name);
            if let Some(other) = names.insert(mesh.home.identify(&name), name.clone()).filter(|other| *other != name) {
                let cause = format!("its buffers {other:?} and {name:?} cannot be told apart without their folders");
                return Err(FileError::invalid(&mesh.path, cause));
            }
        }
        Ok(mesh)
    }

    /// As [`write_to`](Self::write_to), but `name` gives the format, or else it is the mesh's own. A name that ends in
    /// `.gz` has it packed.
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to).
    pub fn write_as(
        &self,
        positions: &[f64],
        name: impl AsRef<Path>,
        mut stream: impl Write + Send,
    ) -> Result<Vec<String>, FileError> {
        let name = name.as_ref();
        let format = Format::from_path(name).unwrap_or(self.format);
        if gzip::inner_name(name).is_none() {
            return self.write_to(positions, format, stream);
        }
        self.check_length(positions, name)?;
        let written = gzip::pack(&mut stream, |mut packer| {
            self.encode(positions, None, format, &mut Companions::default(), &mut packer)
        });
        let flushed = written.and_then(|warnings| stream.flush().map(|()| Warning::lines(&warnings)));
        flushed.map_err(|cause| FileError::Write { path: name.into(), cause })
    }
}
