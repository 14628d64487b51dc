//! Reads and writes PLY, OBJ, STL, OFF, glTF and VTK.
//!
//! A [`MeshFile`] keeps the bytes that it was read from. Written in the same format, it differs from them only in
//! coordinates and stored normals. Written in another, it carries over what that format can hold and names the rest.
//!
//! ```
//! use planish::files::{MeshFile, MeshOutput};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (scan, lifted) = (folder.path().join("scan.obj"), folder.path().join("lifted.obj"));
//! std::fs::write(&scan, "# kept\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")?;
//! let mesh = MeshFile::read(&scan)?;
//! let output = MeshOutput::create(&lifted)?;
//! let mut positions = mesh.positions().to_vec();
//! positions[2] = 0.25;
//! let warnings = mesh.write(&positions, output)?;
//! assert!(warnings.is_empty());
//! assert_eq!(std::fs::read_to_string(&lifted)?, "# kept\nv 0 0 0.25\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Imports point one way: this file, then the writers `convert` and `rewrite`, then `links`, `companions` and
// `atomic`, then `formats`, then `common`.
mod atomic;
mod buffer_users;
mod common;
mod companions;
mod contents;
mod convert;
pub(crate) mod formats;
mod links;
#[cfg(feature = "present")]
mod look;
mod mask;
mod materials;
mod memory;
mod nearest;
mod output;
#[cfg(feature = "large")]
pub(crate) mod parts;
mod rewrite;
#[cfg(feature = "large")]
mod stored;
#[cfg(feature = "frontend")]
mod vectors;

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use atomic::AtomicFile;
#[cfg(feature = "large")]
pub(crate) use atomic::closing;
pub(crate) use buffer_users::BufferUsers;
use common::arrays::{NamedArray, Owner, Role};
use common::attributes::Attributes;
use common::commas::Commas;
pub use common::error::FileError;
use common::error::{ParseError, Parsed, Place};
use common::file_map::{Encoding, FileMap};
use common::home::Home;
use common::mesh::{self, Faces, PolygonMesh};
use common::unicode::Utf16Or32;
use common::{source, text};
pub use formats::Format;
use formats::{EXTENSIONS, gltf, obj, off, ply, recognize, stl, table, vtk};
#[cfg(feature = "present")]
#[doc(hidden)]
pub use look::Look;
pub use output::MeshOutput;
#[cfg(feature = "frontend")]
pub(crate) use vectors::read_vectors;

/// A mesh, with all else that its file holds.
pub struct MeshFile {
    path: PathBuf,
    home: Home,
    format: Format,
    /// The whole file, as UTF-8 if it was UTF-16 or UTF-32. A glTF keeps its own.
    bytes: Vec<u8>,
    transcoded_from: Option<Utf16Or32>,
    content: Content,
    mesh: PolygonMesh,
    warnings: Vec<String>,
}

enum Content {
    Table(table::Table),
    Obj(obj::Obj),
    Stl(stl::Stl),
    Gltf(Box<gltf::Gltf>),
    Vtk(vtk::Vtk),
    /// Not from a file.
    New(Box<Attributes>),
}

impl Content {
    fn commas(&self, bytes: &[u8], mesh: &PolygonMesh) -> Commas {
        match self {
            Self::Table(table) => Commas::of(table, bytes, mesh),
            Self::Obj(obj) => Commas::of(obj, bytes, mesh),
            Self::Stl(stl) => Commas::of(stl, bytes, mesh),
            Self::Gltf(_) | Self::Vtk(_) | Self::New(_) => Commas::None,
        }
    }
}

impl MeshFile {
    /// Reads a file or a pipe, which may be packed with gzip. The format is the one that the content shows, or else
    /// the extension.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is malformed or truncated, or has no faces.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        Self::parse(path, Home::of(path), source::load(path, &|start, len| recognize::judge(path, start, len))?)
    }

    /// Reads a stream, such as standard input or bytes in memory, as [`read`](Self::read) would a file called `name`.
    /// It opens no file, so a glTF must hold its buffers itself.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_from(stream: impl Read, name: impl AsRef<Path>) -> Result<Self, FileError> {
        Self::read_stream(stream, name.as_ref(), Home::default())
    }

    fn read_stream(mut stream: impl Read, name: &Path, home: Home) -> Result<Self, FileError> {
        let bytes = source::load_stream(name, &mut stream, &|start, len| recognize::judge(name, start, len))?;
        Self::parse(name, home, bytes)
    }

    fn parse(path: &Path, home: Home, mut bytes: Vec<u8>) -> Result<Self, FileError> {
        let (mut transcoded_from, mut warnings) = (None, Vec::new());
        let parsed = parse_content(Format::from_path(path), &home, &mut bytes, &mut transcoded_from, &mut warnings);
        match parsed.and_then(|parsed| parsed.1.commas(&bytes, &parsed.2).check(&bytes).map(|()| parsed)) {
            Ok((format, content, mesh)) => {
                Ok(Self { path: path.into(), home, format, bytes, transcoded_from, content, mesh, warnings })
            }
            Err(error) => Err(FileError::invalid(
                path,
                recognize::describe_non_mesh(path, &bytes).map_or_else(|| error.describe(&bytes), Into::into),
            )),
        }
    }

    /// A mesh to be written to a new file, from x, y and z of each vertex and three indices for each triangle.
    ///
    /// # Errors
    ///
    /// If there are no triangles, a length is no multiple of 3, or an index is out of range.
    pub fn from_mesh(positions: Vec<f64>, triangles: Vec<u32>) -> Result<Self, FileError> {
        let path = Path::new("new mesh");
        let (points, []) = positions.as_chunks::<3>() else {
            return Err(FileError::invalid(path, "the number of coordinates is not a multiple of 3"));
        };
        if !triangles.len().is_multiple_of(3) {
            return Err(FileError::invalid(path, "the number of indices is not a multiple of 3"));
        }
        if let Some(index) = triangles.iter().find(|&&index| index as usize >= points.len()) {
            return Err(FileError::invalid(
                path,
                format!("index {index} is out of range for {} vertices", points.len()),
            ));
        }
        let mesh = mesh::check_vertex_count(points.len())
            .and_then(|()| PolygonMesh::new(points.to_vec(), Faces::from_triangles(triangles)))
            .map_err(|error| FileError::invalid(path, error.describe(&[])))?;
        let content = Content::New(Box::default());
        Ok(Self {
            path: path.into(),
            home: Home::default(),
            format: Format::Ply,
            bytes: Vec::new(),
            transcoded_from: None,
            content,
            mesh,
            warnings: Vec::new(),
        })
    }

    /// Gives each triangle of a mesh made by [`from_mesh`](Self::from_mesh) a colour, which all formats but OBJ and STL hold.
    ///
    /// # Errors
    ///
    /// If the mesh was read from a file, or the number of colours is wrong.
    pub fn with_face_colors(mut self, colors: Vec<[u8; 3]>) -> Result<Self, FileError> {
        let Content::New(attributes) = &mut self.content else {
            return Err(FileError::invalid(&self.path, "a mesh that was read from a file keeps its own colours"));
        };
        if colors.len() != self.mesh.faces.len() {
            let cause = format!("{} colours were given for {} triangles", colors.len(), self.mesh.faces.len());
            return Err(FileError::invalid(&self.path, cause));
        }
        attributes.face_colors = colors.iter().map(|&[r, g, b]| [r, g, b, 255].map(|c| f32::from(c) / 255.0)).collect();
        Ok(self)
    }

    /// Gives each vertex of a mesh made by [`from_mesh`](Self::from_mesh) a number, which PLY and VTK hold under `name`.
    ///
    /// # Errors
    ///
    /// If the mesh was read from a file, the number of values is wrong, or the name is not letters, digits and `_`.
    pub fn with_vertex_scalars(mut self, name: &str, values: &[f32]) -> Result<Self, FileError> {
        let cause = match &mut self.content {
            _ if values.len() != self.mesh.points.len() => {
                format!("{} values were given for {} vertices", values.len(), self.mesh.points.len())
            }
            _ if name.is_empty()
                || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
                || ["x", "y", "z"].contains(&name) =>
            {
                format!("{name:?} cannot be the name of a vertex property")
            }
            Content::New(attributes) => {
                attributes.arrays.retain(|array| array.name != name);
                attributes.arrays.push(NamedArray::of_floats(
                    Owner::Points,
                    name,
                    Role::Scalars,
                    values.as_chunks::<1>().0,
                ));
                return Ok(self);
            }
            _ => "a mesh that was read from a file keeps its own properties".into(),
        };
        Err(FileError::invalid(&self.path, cause))
    }

    /// The format that the mesh was read in; PLY for a new one.
    pub fn format(&self) -> Format {
        self.format
    }

    /// x, y and z of each vertex, in the file's order. An STL's are its distinct positions in the order of first use.
    /// A glTF's are in world space, and each of its meshes is there once, where its first instance is.
    pub fn positions(&self) -> &[f64] {
        self.mesh.points.as_flattened()
    }

    /// Three vertex indices for each triangle, in the file's order and winding. A polygon of n corners gives n − 2.
    pub fn triangles(&self) -> &[u32] {
        self.mesh.triangles()
    }

    /// Whether both meshes have the same polygons. Their [`triangles`](Self::triangles) may differ even so, since the
    /// way that a concave polygon is cut depends on its positions.
    pub fn same_faces(&self, other: &Self) -> bool {
        self.mesh.faces.same_as(&other.mesh.faces)
    }

    /// Oddities that did not stop the file from being read, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that hold a glTF's buffers.
    pub(crate) fn buffer_files(&self) -> Vec<PathBuf> {
        let Content::Gltf(gltf) = &self.content else { return Vec::new() };
        gltf.buffer_files().iter().filter_map(|name| self.home.identify(name)).collect()
    }
}

impl fmt::Debug for MeshFile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("MeshFile");
        fields.field("path", &self.path).field("format", &self.format);
        fields.field("vertices", &self.mesh.points.len()).field("faces", &self.mesh.faces.len()).finish_non_exhaustive()
    }
}

/// Turns `bytes` into UTF-8 if they are UTF-16 or UTF-32, and takes them if they are glTF.
fn parse_content(
    named: Option<Format>,
    home: &Home,
    bytes: &mut Vec<u8>,
    transcoded_from: &mut Option<Utf16Or32>,
    warnings: &mut Vec<String>,
) -> Parsed<(Format, Content, PolygonMesh)> {
    let stl = |(stl, mesh)| (Format::Stl, Content::Stl(stl), mesh);
    if recognize::is_counted_stl(bytes, bytes.len() as u64, named) {
        return stl::read_binary(bytes, warnings).map(stl);
    }
    if recognize::may_be_text(bytes, named) {
        *transcoded_from = Utf16Or32::detect(bytes);
    }
    if let Some(encoding) = transcoded_from {
        *bytes = encoding.to_utf8(bytes)?;
    }
    if bytes[text::body(bytes)].iter().all(u8::is_ascii_whitespace) {
        return Err(ParseError::new(Place::WholeFile, "the file is empty"));
    }
    let unknown = || ParseError::new(Place::WholeFile, format!("unknown format: expected a {EXTENSIONS} file"));
    let format = recognize::format(bytes, bytes.len() as u64, named).ok_or_else(unknown)?;
    let (content, mesh) = match format {
        Format::Ply => ply::read(bytes, warnings).map(|(table, mesh)| (Content::Table(table), mesh))?,
        Format::Off => off::read(bytes, warnings).map(|(table, mesh)| (Content::Table(table), mesh))?,
        Format::Obj => obj::read(bytes, warnings).map(|(obj, mesh)| (Content::Obj(obj), mesh))?,
        Format::Stl if transcoded_from.is_some() || stl::is_text(bytes, bytes.len() as u64) => {
            return stl::read_text(bytes, warnings).map(stl);
        }
        Format::Stl => return stl::read_binary(bytes, warnings).map(stl),
        Format::Vtk | Format::Vtp => {
            let layout = if format == Format::Vtk { vtk::legacy::read(bytes) } else { vtk::xml::read(bytes) };
            vtk::read(bytes, layout?).map(|(vtk, mesh)| (Content::Vtk(vtk), mesh))?
        }
        Format::Gltf | Format::Glb if transcoded_from.is_some() => return Err(gltf::container::not_utf8()),
        Format::Gltf | Format::Glb => {
            let (gltf, mesh) = gltf::read(bytes, home, warnings)?;
            let format = if gltf.asset.container.is_binary { Format::Glb } else { Format::Gltf };
            return Ok((format, Content::Gltf(Box::new(gltf)), mesh));
        }
    };
    let is_binary = match &content {
        Content::Table(table) => table.encoding() != Encoding::Text,
        content => matches!(content, Content::Vtk(vtk) if vtk.layout.is_binary),
    };
    if transcoded_from.is_some() && is_binary {
        return Err(ParseError::new(
            Place::WholeFile,
            "this binary file has been damaged by saving it as Unicode text",
        ));
    }
    warnings.extend(improper_warning((mesh.faces.len() - mesh.faces.proper_count()) as u64));
    Ok((format, content, mesh))
}

pub(crate) fn improper_warning(faces: u64) -> Option<String> {
    (faces > 0).then(|| format!("faces with fewer than 3 corners are not part of the mesh: there are {faces}"))
}
