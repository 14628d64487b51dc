//! glTF 2.0, as JSON or GLB. The triangles of all its meshes are one surface in world space, each mesh once.

pub(crate) mod array;
pub(crate) mod asset;
pub(crate) mod container;
pub(crate) mod draco;
pub(crate) mod flatten;
pub(crate) mod json;
mod materials;
pub(crate) mod primitive;
pub(crate) mod scene;
mod seams;
pub(crate) mod skim;
mod surface;
pub(crate) mod uri;

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use rayon::prelude::*;

use crate::files::common::attributes::AtCorners;
use crate::files::common::error::Parsed;
use crate::files::common::home::Home;
use crate::files::common::limits::Allowance;
use crate::files::common::mesh::PolygonMesh;
use crate::files::common::motion::Motion;
use crate::files::common::normals;
use array::Array;
use asset::{Asset, Origin};
use primitive::{Column, NORMAL, POSITION, Primitive, TANGENT};
use scene::Transform;

pub(crate) struct Gltf {
    pub(crate) asset: Asset,
    /// Those that have triangles, and those of points and lines.
    pub(crate) primitives: Vec<Primitive>,
    pub(crate) other_primitives: Vec<Primitive>,
    /// The Draco streams, by their views.
    streams: BTreeMap<usize, draco::Stream>,
    /// Those of each mesh.
    instances: Vec<Vec<Transform>>,
    /// The distinct transforms that vertices are solved under, and each vertex's.
    transforms: Vec<Transform>,
    transform_of_vertex: Vec<u32>,
    /// Whether primitives meet that round their positions differently.
    pub(crate) has_mixed_seams: bool,
}

/// Primitives that share their positions and some further attributes.
pub(crate) struct Group<'a, const N: usize> {
    pub(crate) columns: [Column; N],
    pub(crate) members: Vec<&'a Primitive>,
    pub(crate) vertices: Range<usize>,
    /// Where its values start among those of all groups.
    pub(crate) first_slot: usize,
}

/// Takes `bytes`, once they have shown to be glTF.
pub(crate) fn read(bytes: &mut Vec<u8>, home: &Home, warnings: &mut Vec<String>) -> Parsed<(Gltf, PolygonMesh)> {
    let (asset, mut allowance) = Asset::read(bytes, home, warnings)?;
    let (primitives, other_primitives) = primitive::list(asset.root())?.into_iter().partition(Primitive::is_surface);
    let mut gltf = Gltf {
        asset,
        primitives,
        other_primitives,
        streams: BTreeMap::new(),
        instances: Vec::new(),
        transforms: Vec::new(),
        transform_of_vertex: Vec::new(),
        has_mixed_seams: false,
    };
    gltf.unpack(&mut allowance)?;
    gltf.instances = scene::instances(&gltf.asset, &mut allowance)?;
    let mesh = gltf.assemble(warnings)?;
    gltf.check_attributes()?;
    Ok((gltf, mesh))
}

impl Gltf {
    /// Decodes what is compressed, once it is clear that all which the JSON announces is allowed.
    fn unpack(&mut self, allowance: &mut Allowance) -> Parsed<()> {
        let asset = &self.asset;
        allowance.spend(asset.unpacked_len()?)?;
        let (mut seen, mut stream_lens) = (HashSet::new(), BTreeMap::new());
        for primitive in &self.primitives {
            let position = primitive.column(POSITION).expect("a surface has positions");
            let sequence = asset.root().entry("accessors", primitive.indices.unwrap_or(position.accessor))?;
            let mut len =
                sequence.required("count")?.saturating_mul(if primitive.mode == primitive::TRIANGLES { 4 } else { 12 });
            allowance.spend(len)?;
            let shading = (position, primitive.column(NORMAL));
            for (name, column) in &primitive.attributes {
                let column_len = asset.announced_len(column.accessor)?;
                len = len.saturating_add(column_len);
                if seen.insert((position, (name == TANGENT).then_some(shading), *column)) {
                    allowance.spend(column_len)?;
                }
            }
            stream_lens.extend(primitive.draco.map(|view| (view, len)));
        }
        self.asset.unpack_views()?;
        let decode = |(view, len)| {
            let object = self.asset.root().entry("bufferViews", view)?;
            Ok((view, draco::Stream::decode(object, self.asset.view(view)?, len)?))
        };
        let streams: Vec<Parsed<_>> = stream_lens.into_par_iter().map(decode).collect();
        self.streams = streams.into_iter().collect::<Parsed<_>>()?;
        Ok(())
    }

    /// Refuses now what could not be written after the solve.
    fn check_attributes(&self) -> Parsed<()> {
        let mut seen = HashSet::new();
        for primitive in &self.primitives {
            for (name, column) in &primitive.attributes {
                let is_needed = column.draco.is_some() || name == NORMAL || name == TANGENT;
                if is_needed && seen.insert((name, column, primitive.vertices.len())) {
                    self.attribute(primitive, name, *column)?;
                }
            }
        }
        Ok(())
    }

    /// The files that its buffers were read from, as it names them.
    pub(crate) fn buffer_files(&self) -> Vec<PathBuf> {
        let file = |index| match self.asset.buffer(index).0 {
            Origin::File(path) => Some(path.clone()),
            _ => None,
        };
        (0..self.asset.buffer_count()).filter_map(file).collect()
    }

    fn array(&self, column: Column) -> Parsed<Array<'_>> {
        match column.draco {
            Some((view, id)) => self.streams[&view].array(id, self.asset.root().entry("accessors", column.accessor)?),
            None => self.asset.accessor(column.accessor),
        }
    }

    /// The values of an attribute of a surface, if they have the shape that glTF prescribes.
    pub(crate) fn attribute(&self, primitive: &Primitive, name: &str, column: Column) -> Parsed<Array<'_>> {
        let (array, accessor) = (self.array(column)?, self.asset.root().entry("accessors", column.accessor)?);
        let widths = match name {
            POSITION | NORMAL => 3..=3,
            TANGENT => 4..=4,
            _ if name.starts_with("COLOR_") => 3..=4,
            _ if name.starts_with("TEXCOORD_") => 2..=3,
            _ => 1..=16,
        };
        let (name, count, vertices) = (name.escape_debug(), array.count, primitive.vertices.len());
        if !widths.contains(&array.element.width) {
            return Err(accessor.fault(format_args!("as {name}, it must have {} components", widths.start())));
        }
        if count != vertices && Some(column) != primitive.column(POSITION) {
            return Err(accessor.fault(format_args!("as {name}, it has {count} values for {vertices} vertices")));
        }
        Ok(array)
    }

    /// The corners of a Draco stream, as it numbers them.
    pub(crate) fn draco_corners(&self, view: usize) -> Vec<u32> {
        self.streams[&view].corners()
    }

    pub(crate) fn transform(&self, vertex: usize) -> Transform {
        self.transforms[self.transform_of_vertex[vertex] as usize]
    }

    /// The primitives that have all the attributes, grouped by those and their positions.
    pub(crate) fn groups<const N: usize>(&self, names: [&str; N]) -> Vec<Group<'_, N>> {
        let mut groups: BTreeMap<(usize, [Column; N]), Vec<&Primitive>> = BTreeMap::new();
        for primitive in self.primitives.iter().filter(|primitive| !primitive.vertices.is_empty()) {
            let columns = names.iter().map(|name| primitive.column(name)).collect::<Option<Vec<_>>>();
            if let Some(columns) = columns.and_then(|columns| columns.try_into().ok()) {
                groups.entry((primitive.vertices.start, columns)).or_default().push(primitive);
            }
        }
        let mut slots = 0;
        let group = |((_, columns), members): (_, Vec<_>)| {
            let (vertices, first_slot) = (<&Primitive>::clone(&members[0]).vertices.clone(), slots);
            slots += vertices.len();
            Group { columns, members, vertices, first_slot }
        };
        groups.into_iter().map(group).collect()
    }

    /// The normals in world space, as they are stored and renewed for `motion`, with NaN for those that stay. They are
    /// in the order of the groups of [`NORMAL`].
    pub(crate) fn normals(&self, mesh: &PolygonMesh, motion: &Motion) -> Parsed<(AtCorners<3>, Vec<[f32; 3]>)> {
        let (groups, mut values) = (self.groups([NORMAL]), Vec::new());
        if groups.is_empty() {
            return Ok((AtCorners { values, slots: None }, Vec::new()));
        }
        let mut slots = vec![u32::MAX; mesh.faces.corners.len()];
        for group in groups {
            let array = self.attribute(group.members[0], NORMAL, group.columns[0])?;
            let vertices = group.vertices.clone().enumerate();
            values.extend(vertices.map(|(index, vertex)| self.transform(vertex).normal_to_world(array.vector(index))));
            for corner in group.members.iter().flat_map(|primitive| primitive.corners.clone()) {
                slots[corner] = (group.first_slot + mesh.faces.corners[corner] as usize - group.vertices.start) as u32;
            }
        }
        let mut renewed = values.clone();
        normals::renew_shared(&mut renewed, Some(&slots), &mesh.faces, motion, false);
        Ok((AtCorners { values, slots: Some(slots) }, renewed))
    }
}
