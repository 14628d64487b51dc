//! The scene as a format without nodes can hold it: one mesh, with a copy for each instance.

use std::collections::{BTreeSet, HashMap};

use super::Gltf;
use super::primitive::{NORMAL, POSITION, Primitive};
use crate::files::common::attributes::{AtCorners, Attributes, Color, linear_to_srgb, space_in};
use crate::files::common::error::{Parsed, quote};
use crate::files::common::home::Home;
use crate::files::common::mesh::{Faces, Point, PolygonMesh};
use crate::files::common::motion::Motion;

const NONE: u32 = u32::MAX;
/// Beyond this many triangles in further instances, each mesh is written once.
const MOST_COPIED_TRIANGLES: usize = if cfg!(fuzzing) { 1 << 12 } else { 1 << 25 };

pub(crate) struct Flattened {
    pub(crate) mesh: PolygonMesh,
    pub(crate) new: Vec<Point>,
    pub(crate) attributes: Attributes,
}

impl Gltf {
    /// The vertices of `mesh` keep their numbers, and those of further instances follow.
    pub(crate) fn flatten(&self, mesh: &PolygonMesh, motion: &Motion, home: &Home) -> Parsed<Flattened> {
        let (mut lost, mut appearance) = (self.beyond_geometry(), self.appearance(home));
        let copied = |p: &Primitive| (self.instances[p.mesh].len() - 1).saturating_mul(p.corners.len() / 3);
        let copies_all = self.primitives.iter().map(copied).fold(0, usize::saturating_add) <= MOST_COPIED_TRIANGLES;
        lost.extend((!copies_all).then(|| "all instances of each mesh but one".into()));

        let (mut normals, renewed) = self.normals(mesh, motion)?;
        normals.values.iter_mut().zip(renewed).filter(|(_, new)| !new[0].is_nan()).for_each(|(old, new)| *old = new);
        let (uvs, mut colors) = (self.uvs(mesh, &mut lost), self.colors(mesh, &mut lost));
        let (mut old, mut new) = (mesh.points.clone(), motion.new.to_vec());
        let (mut corners, mut normal_slots, mut uv_slots) = (Vec::new(), Vec::new(), Vec::new());
        for primitives in self.primitives.chunk_by(|a, b| a.mesh == b.mesh) {
            let primitives: Vec<_> = primitives.iter().filter(|primitive| !primitive.corners.is_empty()).collect();
            let Some(instances) = primitives.first().map(|first| &self.instances[first.mesh]) else { continue };
            for &instance in &instances[..if copies_all { instances.len() } else { 1 }] {
                let (mut copied_vertices, mut copied_normals) = (HashMap::new(), HashMap::new());
                for primitive in &primitives {
                    appearance.runs.push((corners.len() / 3, self.material_of(primitive)));
                    for first in primitive.corners.clone().step_by(3) {
                        let solved = self.transform(mesh.faces.corners[first] as usize);
                        let turns = solved != instance && solved.mirrors() != instance.mirrors();
                        for corner in if turns { [first, first + 2, first + 1] } else { [first, first + 1, first + 2] }
                        {
                            let mut vertex = mesh.faces.corners[corner];
                            let mut normal = normals.slots.as_ref().map(|slots| slots[corner]);
                            let (original, solved) = (vertex as usize, self.transform(vertex as usize));
                            if solved != instance {
                                vertex = *copied_vertices.entry(vertex).or_insert_with(|| {
                                    for points in [&mut old, &mut new] {
                                        points.push(instance.to_world(solved.to_local(points[original], [0.0; 3])));
                                    }
                                    colors.extend(colors.get(original).copied());
                                    old.len() as u32 - 1
                                });
                                if let Some(slot) = normal.as_mut().filter(|slot| **slot != NONE) {
                                    *slot = *copied_normals.entry(*slot).or_insert_with(|| {
                                        let local = solved.normal_to_local(normals.values[*slot as usize]);
                                        normals.values.push(instance.normal_to_world(local));
                                        normals.values.len() as u32 - 1
                                    });
                                }
                            }
                            corners.push(vertex);
                            normal_slots.extend(normal);
                            uv_slots.extend(uvs.slots.as_ref().map(|slots| slots[corner]));
                        }
                    }
                }
            }
        }
        let attributes = Attributes {
            vertex_colors: colors,
            normals: normals.slots.map(|_| AtCorners { values: normals.values, slots: Some(normal_slots) }),
            uvs: uvs.slots.map(|_| AtCorners { values: uvs.values, slots: Some(uv_slots) }),
            comments: self.copyright().into_iter().chain(self.space()).collect(),
            appearance: (!appearance.materials.is_empty()).then_some(appearance),
            others: lost.into_iter().collect(),
            ..Attributes::default()
        };
        Ok(Flattened { mesh: PolygonMesh::new(old, Faces::from_triangles(corners))?, new, attributes })
    }

    /// The colours and the texture coordinates of `mesh` as it is, with each of the file's meshes once.
    pub(crate) fn paint(&self, mesh: &PolygonMesh) -> Attributes {
        let lost = &mut BTreeSet::new();
        let uvs = Some(self.uvs(mesh, lost)).filter(|uvs| uvs.slots.is_some());
        Attributes {
            vertex_colors: self.colors(mesh, lost),
            uvs,
            comments: self.space().into_iter().collect(),
            ..Attributes::default()
        }
    }

    /// Those of each base colour, with their origin at the bottom as in the other formats. No slots if there are none.
    fn uvs(&self, mesh: &PolygonMesh, lost: &mut BTreeSet<String>) -> AtCorners<2> {
        let (mut uvs, mut firsts) = (AtCorners { values: Vec::new(), slots: None }, HashMap::new());
        for primitive in &self.primitives {
            let (set, rows) = self.mapping_of(primitive);
            let name = format!("TEXCOORD_{set}");
            let others = primitive.attributes.iter().map(|attribute| &attribute.0);
            let others = others.filter(|other| ![POSITION, NORMAL, "COLOR_0", &name].contains(&other.as_str()));
            lost.extend(others.map(|other| lost_attribute(other)));
            let Some(column) = primitive.column(&name) else { continue };
            let key = (column, primitive.vertices.len(), rows.map(|row| row.map(f64::to_bits)));
            let first = *firsts.entry(key).or_insert_with(|| {
                let (array, first) = (self.attribute(primitive, &name, column).ok()?, uvs.values.len());
                uvs.values.extend((0..array.count).map(|index| {
                    let [u, v] = rows.map(|[a, b, c]| a * array.get(index, 0) + b * array.get(index, 1) + c);
                    [u as f32, (1.0 - v) as f32]
                }));
                Some(first)
            });
            let Some(first) = first else {
                lost.insert(lost_attribute(&name));
                continue;
            };
            let slots = uvs.slots.get_or_insert_with(|| vec![NONE; mesh.faces.corners.len()]);
            for corner in primitive.corners.clone() {
                slots[corner] = (first + mesh.faces.corners[corner] as usize - primitive.vertices.start) as u32;
            }
        }
        uvs
    }

    fn colors(&self, mesh: &PolygonMesh, lost: &mut BTreeSet<String>) -> Vec<Color> {
        let mut colors = Vec::new();
        for group in self.groups(["COLOR_0"]) {
            let Ok(array) = self.attribute(group.members[0], "COLOR_0", group.columns[0]) else {
                lost.insert(lost_attribute("COLOR_0"));
                continue;
            };
            colors.resize(mesh.points.len(), [1.0; 4]);
            for (index, color) in colors[group.vertices].iter_mut().enumerate() {
                for (channel, value) in color.iter_mut().enumerate().take(array.element.width) {
                    let stored = (array.get(index, channel) as f32).clamp(0.0, 1.0);
                    *value = if stored.is_nan() {
                        1.0
                    } else if channel < 3 {
                        linear_to_srgb(stored)
                    } else {
                        stored
                    };
                }
            }
        }
        colors
    }

    /// As a conversion to glTF has noted it.
    fn space(&self) -> Option<Vec<u8>> {
        space_in(self.asset.root().child("asset")?.text("generator").ok()??.as_bytes()).map(Into::into)
    }

    fn copyright(&self) -> Option<Vec<u8>> {
        let notice = self.asset.root().child("asset")?.text("copyright").ok()??;
        Some(notice.replace(char::is_control, " ").into_bytes())
    }

    /// In words, what the file holds besides surfaces and materials.
    fn beyond_geometry(&self) -> BTreeSet<String> {
        let root = self.asset.root();
        let entries = |list| root.entries(list).unwrap_or_default();
        let has_targets = |p: &Primitive| p.object(root).is_ok_and(|object| object.get("targets").is_some());
        let parts = [entries("nodes"), entries("meshes"), entries("scenes"), entries("materials")].concat();
        let parts = || parts.iter().copied().chain(root.child("asset")).chain([root]);
        let has_names = ["nodes", "meshes"].into_iter().flat_map(entries).any(|part| part.get("name").is_some());
        let held = [
            (has_names || entries("nodes").len() > 1, "nodes and their names"),
            (!entries("animations").is_empty(), "animations"),
            (!entries("skins").is_empty(), "skins"),
            (!entries("cameras").is_empty(), "cameras"),
            (self.primitives.iter().any(has_targets), "morph targets"),
            (!self.other_primitives.is_empty(), "points and lines"),
            (parts().any(|part| part.get("extras").is_some()), "extras"),
            (!self.asset.container.other_chunks.is_empty(), "the GLB's further chunks"),
        ];
        let is_decoded = |name: &str| {
            name.ends_with("_compression") || ["KHR_mesh_quantization", "EXT_mesh_gpu_instancing"].contains(&name)
        };
        let used = root.list("extensionsUsed").unwrap_or_default().iter().filter_map(|name| name.as_str());
        let extensions =
            used.filter(|name| !is_decoded(name)).map(|name| format!("the extension {}", quote(name.as_bytes())));
        held.iter().filter(|held| held.0).map(|held| held.1.into()).chain(extensions).collect()
    }
}

fn lost_attribute(name: &str) -> String {
    format!("the attribute {}", quote(name.as_bytes()))
}
