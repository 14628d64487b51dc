//! Reads the files that the user gave.

use std::io::{self, BufReader, Read};

use js_sys::Uint8Array;
use planish::files::{Format, MeshFile};
use wasm_bindgen::{JsError, JsValue};
use web_sys::{File, FileReaderSync};

use crate::{blame, check_size};

/// A file is held in one vector, which cannot double again beyond 1 GiB.
const MOST_BYTES: u64 = 1_000_000_000;
const PIECE_BYTES: usize = 4 << 20;

pub struct Source {
    pub name: String,
    pub mesh: MeshFile,
    /// Whether it is a glTF that was read with other files, which may hold its buffers.
    pub has_company: bool,
    pub warnings: Vec<String>,
}

impl Source {
    /// The mesh is the first file that is named like one, or else the first of all.
    pub fn read(mut files: Vec<File>, goes_on: &dyn Fn(f64) -> bool) -> Result<Self, JsError> {
        let is_mesh = |file: &File| Format::from_path(file.name()).is_some();
        if files.is_empty() {
            return Err(JsError::new("no file was given"));
        }
        let file = files.remove(files.iter().position(is_mesh).unwrap_or(0));
        // The files of a dropped folder have their paths for names.
        let path = file.name();
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let name = name.to_owned();
        let (meshes, company): (Vec<File>, Vec<File>) = files.into_iter().partition(is_mesh);
        let bytes = company.iter().chain([&file]).map(|file| file.size() as u64).sum();
        check_size(&name, "bytes for its files", bytes, MOST_BYTES)?;

        let whole = |file: &File| {
            let content = slice(file, 0.0, file.size()).map_err(|cause| blame(&file.name(), cause))?;
            Ok((file.name().strip_prefix(folder).unwrap_or(&file.name()).into(), content.to_vec()))
        };
        let linked = company.iter().map(whole).collect::<Result<Vec<_>, JsError>>()?;
        let stream = BufReader::with_capacity(PIECE_BYTES, Stream { file, offset: 0.0, goes_on });
        let mesh = MeshFile::read_among(stream, &name, linked)?;
        let mut warnings = mesh.warnings().to_vec();
        warnings
            .extend(meshes.iter().map(|other| format!("{} was left out: one mesh is taken at a time", other.name())));
        let has_company = !company.is_empty() && matches!(mesh.format(), Format::Gltf | Format::Glb);
        Ok(Self { name, mesh, has_company, warnings })
    }
}

/// A file in pieces, so that junk is refused by its start and reading can be cancelled.
struct Stream<'a> {
    file: File,
    offset: f64,
    goes_on: &'a dyn Fn(f64) -> bool,
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !(self.goes_on)(self.offset / self.file.size().max(1.0)) {
            return Err(io::Error::other(planish::Error::Cancelled));
        }
        let piece = slice(&self.file, self.offset, self.offset + buffer.len() as f64)?;
        let len = piece.length() as usize;
        piece.copy_to(&mut buffer[..len]);
        self.offset += len as f64;
        Ok(len)
    }
}

fn slice(file: &File, start: f64, end: f64) -> io::Result<Uint8Array> {
    let read = || FileReaderSync::new()?.read_as_array_buffer(&file.slice_with_f64_and_f64(start, end)?);
    let refused = |_: JsValue| io::Error::other("it is a folder, or it has changed since it was chosen");
    read().map(|bytes| Uint8Array::new(&bytes)).map_err(refused)
}
