//! What a file holds besides its geometry, whatever its format.

use std::ops::Range;

use super::common::attributes::Attributes;
use super::common::file_map::{FileMap, VectorKind};
use super::common::motion::Precision;
use super::{Content, MeshFile, convert, materials};

impl MeshFile {
    /// The values that its coordinates can take, if that is the same for all vertices.
    pub(super) fn own_precisions(&self) -> Option<[Precision; 3]> {
        let (bytes, mesh, kind) = (&self.bytes, &self.mesh, VectorKind::Position);
        match &self.content {
            Content::Table(table) => Some(table.precisions(bytes, mesh, kind)),
            Content::Obj(obj) => Some(obj.precisions(bytes, mesh, kind)),
            Content::Stl(stl) => Some(stl.precisions(bytes, mesh, kind)),
            Content::Vtk(vtk) => Some(vtk.precisions(bytes)),
            Content::Gltf(_) | Content::New(_) => None,
        }
    }

    /// Without the materials. Of a glTF, only the colours and the texture coordinates.
    pub(super) fn attributes(&self) -> Attributes {
        match &self.content {
            Content::Table(table) => convert::extract(table, &self.bytes, &self.mesh),
            Content::Obj(obj) => convert::extract(obj, &self.bytes, &self.mesh),
            Content::Stl(stl) => convert::extract(stl, &self.bytes, &self.mesh),
            Content::Vtk(vtk) => vtk.attributes(&self.bytes),
            Content::Gltf(gltf) => gltf.paint(&self.mesh),
            Content::New(attributes) => (**attributes).clone(),
        }
    }

    pub(super) fn load_materials(&self, attributes: &mut Attributes) {
        match &self.content {
            Content::Obj(obj) => materials::load_for_obj(obj, &self.bytes, &self.home, attributes),
            Content::Table(table) => materials::load_for_table(table, &self.bytes, &self.home, attributes),
            Content::Gltf(gltf) => attributes.appearance = Some(gltf.appearance_of_faces(&self.home)),
            Content::Stl(_) | Content::Vtk(_) | Content::New(_) => {}
        }
    }

    /// The runs of faces that a material, a group, an object, a node or a solid gives its name to.
    pub(super) fn named_faces(&self) -> Vec<(String, Range<usize>)> {
        let until_next = |starts: Vec<(usize, &[u8])>| {
            let ends = starts.iter().skip(1).map(|start| start.0).chain([self.mesh.faces.len()]);
            starts
                .iter()
                .zip(ends)
                .map(|(&(first, name), end)| (String::from_utf8_lossy(name).into_owned(), first..end))
                .collect::<Vec<_>>()
        };
        let mut named = match &self.content {
            Content::Obj(obj) => {
                let [materials, objects, groups] =
                    ["usemtl", "o", "g"].map(|keyword| until_next(obj.runs(&self.bytes, keyword)));
                // A face may be in several groups, but some programs put spaces in one name.
                let words = groups
                    .iter()
                    .flat_map(|(names, faces)| names.split_whitespace().map(|name| (name.to_owned(), faces.clone())));
                words.collect::<Vec<_>>().into_iter().chain(groups).chain(objects).chain(materials).collect()
            }
            Content::Stl(_) => {
                until_next(self.attributes().groups.iter().map(|(first, name)| (*first, &name[..])).collect())
            }
            Content::Gltf(gltf) => gltf.named_faces(),
            Content::Table(_) | Content::Vtk(_) | Content::New(_) => Vec::new(),
        };
        named.retain(|(name, faces)| !name.is_empty() && !faces.is_empty());
        named
    }

    /// Its triangles at other positions, as a new mesh that 3D Slicer takes for one in the same space.
    #[cfg(feature = "frontend")]
    pub(crate) fn bare_copy(&self, positions: &[f64]) -> Result<Self, super::FileError> {
        let comments = self.attributes().space().into_iter().map(Into::into).collect();
        let content = Content::New(Box::new(Attributes { comments, ..Attributes::default() }));
        Ok(Self { content, ..Self::from_mesh(positions.to_vec(), self.triangles().to_vec())? })
    }
}
