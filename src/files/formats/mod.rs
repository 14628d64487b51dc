//! The reader of each format, and how to tell the formats apart. PLY and OFF are two headers for one `table`.

pub(crate) mod gltf;
pub(crate) mod mtl;
pub(super) mod obj;
pub(super) mod off;
pub(super) mod ply;
pub(crate) mod recognize;
pub(super) mod stl;
pub(super) mod table;
pub(super) mod vtk;

use std::fmt;
use std::path::Path;

use super::common::gzip;

/// A file format for meshes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Stanford's polygon format, as text or binary.
    Ply,
    /// Wavefront OBJ.
    Obj,
    /// Stereolithography, as text or binary.
    Stl,
    /// Geomview's object file format.
    Off,
    /// glTF 2.0 as JSON, with its buffers embedded or in files beside it.
    Gltf,
    /// glTF 2.0 in one binary file.
    Glb,
    /// VTK's legacy format for polygonal data, as text or binary.
    Vtk,
    /// VTK's XML format for polygonal data.
    Vtp,
}

pub(crate) const EXTENSIONS: &str = ".ply, .obj, .stl, .off, .glb, .gltf, .vtk or .vtp";
const NAMES: &str = "PLY, OBJ, STL, OFF, glTF or VTK";

impl Format {
    /// The format that a path's extension names, in any case and before any `.gz`.
    ///
    /// ```
    /// use planish::files::Format;
    ///
    /// assert_eq!(Format::from_path("scans/BRACKET.STL"), Some(Format::Stl));
    /// assert_eq!(Format::from_path("statue.ply.gz"), Some(Format::Ply));
    /// assert_eq!(Format::from_path("notes.txt"), None);
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = gzip::inner_name(path.as_ref()).unwrap_or(path.as_ref()).extension()?;
        let formats = [Self::Ply, Self::Obj, Self::Stl, Self::Off, Self::Gltf, Self::Glb, Self::Vtk, Self::Vtp];
        formats.into_iter().find(|format| extension.eq_ignore_ascii_case(format.to_string()))
    }

    pub(super) fn is_vtk(self) -> bool {
        matches!(self, Self::Vtk | Self::Vtp)
    }

    pub(super) fn is_gltf(self) -> bool {
        matches!(self, Self::Gltf | Self::Glb)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Ply => "PLY",
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Off => "OFF",
            Self::Gltf => "glTF",
            Self::Glb => "GLB",
            Self::Vtk => "VTK",
            Self::Vtp => "VTP",
        })
    }
}
