//! Reads one part.

use std::path::Path;

use super::window::Windows;
use super::{Extent, Faces, Kind, Outline, Point, Precision};
use crate::files::common::commas::Commas;
use crate::files::common::error::Parsed;
use crate::files::common::file_map::{FileMap, VectorKind};
use crate::files::common::home::Home;
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::motion::Motion;
use crate::files::formats::{obj, ply, stl};
use crate::files::{Content, FileError, Format, MeshFile};

/// Evaluates `$body` with the map of a PLY, an OBJ, an STL or an OFF.
macro_rules! with_map {
    ($file:expr, |$map:ident| $body:expr) => {
        match &$file.content {
            Content::Table($map) => Some($body),
            Content::Obj($map) => Some($body),
            Content::Stl($map) => Some($body),
            Content::Gltf(_) | Content::Vtk(_) | Content::New(_) => None,
        }
    };
}
pub(super) use with_map;

/// What a part holds.
pub(crate) struct Part<'a> {
    pub(super) outline: &'a Outline,
    pub(super) extent: &'a Extent,
    pub(super) file: MeshFile,
}

impl Outline {
    pub(super) fn home(&self) -> Home {
        if self.name().is_file() { Home::of(self.name()) } else { Home::default() }
    }

    pub(super) fn windows(&self) -> Result<Windows<'_>, FileError> {
        let windows = Windows::open(Path::new(&self.source), self.name())?;
        if windows.stamp == self.stamp {
            Ok(windows)
        } else {
            Err(FileError::invalid(self.name(), "the file has changed during the run"))
        }
    }

    pub(crate) fn read(&self, part: usize) -> Result<Part<'_>, FileError> {
        let (windows, extent) = (self.windows()?, &self.extents[part]);
        match extent.kind {
            Kind::Whole => Ok(Part { outline: self, extent, file: self.read_whole(&windows)? }),
            _ => self.parse(&windows, extent, windows.read(extent.span.clone())?),
        }
    }

    pub(super) fn parse<'a>(
        &'a self,
        windows: &Windows,
        extent: &'a Extent,
        bytes: Vec<u8>,
    ) -> Result<Part<'a>, FileError> {
        let header = match extent.kind {
            Kind::Records { .. } => windows.read(self.extents[0].span.clone())?,
            _ => Vec::new(),
        };
        let (mut remarks, mut warnings) = (Vec::new(), Vec::new());
        let mut parse = || -> Parsed<(Format, Content, PolygonMesh)> {
            Ok(match extent.kind.clone() {
                Kind::Verbatim | Kind::Whole => (Format::Ply, Content::New(Box::default()), PolygonMesh::default()),
                Kind::Header => (
                    Format::Ply,
                    Content::Table(ply::outline(&bytes)?.0.read_part(&[], 0, 0..0)?.0),
                    PolygonMesh::default(),
                ),
                Kind::Records { element, records } => {
                    let mut table = ply::outline(&header)?.0;
                    table.ignores_lines = self.ignores_lines;
                    let (mut table, mesh) = table.read_part(&bytes, element, records)?;
                    table.comments.clear();
                    (Format::Ply, Content::Table(table), mesh)
                }
                Kind::Statements { before } => {
                    let (obj, mesh) = obj::read_part(&bytes, before, Some(self.totals), &mut remarks)?;
                    (Format::Obj, Content::Obj(obj), mesh)
                }
                Kind::Facets { is_text: true } => {
                    let (stl, mesh, is_open) = stl::read_text_part(&bytes)?;
                    warnings.extend((is_open && extent.span.end == self.len()).then(|| stl::UNCLOSED.to_owned()));
                    (Format::Stl, Content::Stl(stl), mesh)
                }
                Kind::Facets { is_text: false } => {
                    let (stl, mesh) = stl::read_facets(&bytes, 0, bytes.len() / stl::FACET_LEN)?;
                    (Format::Stl, Content::Stl(stl), mesh)
                }
            })
        };
        let (format, content, mesh) = parse().map_err(|error| windows.invalid(error, &bytes, extent.span.start))?;
        // Finding a remark's line means reading all before it, which is too slow if each part has one.
        warnings.extend(
            remarks
                .first()
                .map(|_| "some faces refer to texture coordinates or normals that the file does not have".into()),
        );
        let (path, home) = (self.name().into(), self.home());
        Ok(Part {
            outline: self,
            extent,
            file: MeshFile { path, home, format, bytes, transcoded_from: None, content, mesh, warnings },
        })
    }
}

impl Part<'_> {
    pub(crate) fn points(&self) -> &[Point] {
        &self.file.mesh.points
    }

    /// Their corners have the file's numbers, unless the part is self-contained.
    pub(crate) fn faces(&self) -> &Faces {
        &self.file.mesh.faces
    }

    /// The faces with fewer than three corners that no warning tells of yet.
    pub(crate) fn improper_faces(&self) -> usize {
        if self.outline.is_whole() { 0 } else { self.faces().len() - self.faces().proper_count() }
    }

    /// Whether its numbers show the file's commas to be decimal ones; `None` if they have no commas.
    pub(crate) fn has_decimal_commas(&self) -> Option<bool> {
        match self.commas() {
            Commas::None => None,
            found => Some(matches!(found, Commas::Decimal)),
        }
    }

    /// Fails if it has commas that leave a doubt.
    pub(crate) fn check_commas(&self) -> Result<(), FileError> {
        let (windows, bytes) = (self.outline.windows()?, &self.file.bytes);
        self.commas().check(bytes).map_err(|error| windows.invalid(error, bytes, self.extent.span.start))
    }

    fn commas(&self) -> Commas {
        self.file.content.commas(&self.file.bytes, &self.file.mesh)
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.file.warnings
    }

    pub(crate) fn shared_normals(&self) -> Vec<[f32; 3]> {
        with_map!(self.file, |map| map.stored(&self.file.bytes, &self.file.mesh, VectorKind::Normal))
            .flatten()
            .unwrap_or_default()
    }

    /// The file's number of each corner's normal, or `u32::MAX`. `None` if that is its vertex's.
    pub(crate) fn normal_of_corners(&self) -> Option<Vec<u32>> {
        with_map!(self.file, |map| map.normal_of_corners(&self.file.bytes)).flatten()
    }

    /// The values that positions can take in the output, which has this format unless it is `None`.
    pub(crate) fn precisions(&self, output: Option<Format>) -> [Precision; 3] {
        let MeshFile { mesh, format, .. } = &self.file;
        let own = self.file.own_precisions();
        own.filter(|_| output.is_none_or(|output| output == *format)).unwrap_or_else(|| {
            let is_single = Motion::new(mesh, &mesh.points).is_negligible_for(Precision::SINGLE);
            [if is_single { Precision::SINGLE } else { Precision::EXACT }; 3]
        })
    }
}
