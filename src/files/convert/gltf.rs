//! Writes a new glTF file: one mesh, with a primitive for each material.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};
use std::mem::take;

use nalgebra::Vector3;
use serde_json::{Value, json};

use super::{AtCorners, Color, Conversion, Format, has_alpha, take_appearance, take_title};
use crate::files::common::appearance::{Appearance, Material, image_kind};
use crate::files::common::attributes::srgb_to_linear;
use crate::files::common::mesh::{Point, PolygonMesh, area_normal};
use crate::files::common::motion::{Motion, Precision, rounding_warning};
use crate::files::common::scalar::Scalar;
use crate::files::formats::gltf::array::{Array, Element, append_view};
use crate::files::formats::gltf::json::push;
use crate::files::formats::gltf::primitive::{NORMAL, POSITION};
use crate::files::formats::gltf::{container, uri};

/// A vertex of glTF, which has one value of each attribute.
#[derive(Clone, Copy)]
struct Vertex {
    point: usize,
    /// The face and the corner that use it first.
    used_by: Option<(usize, usize)>,
}

pub(super) fn write(conversion: &mut Conversion<impl Write + Send>, format: Format) -> io::Result<()> {
    let Conversion { mesh, motion, attributes, out, warnings, .. } = conversion;
    let (uvs, normals) = (attributes.uvs.take(), attributes.normals.take());
    let vertex_colors = take(&mut attributes.vertex_colors);
    let face_colors = if vertex_colors.is_empty() { take(&mut attributes.face_colors) } else { Vec::new() };
    let appearance = take_appearance(attributes).unwrap_or_default();
    // Viewers shade a mesh without normals flat.
    attributes.has_face_normals &= normals.is_some();
    attributes.others.extend((!mesh.faces.are_triangles()).then(|| "polygons (now triangles)".into()));

    let (vertices, parts) = split(mesh, &appearance, |face, corner| {
        let color = face_colors.get(face).map(|color| color.map(f32::to_bits));
        (
            value_at(&uvs, mesh, corner).map(|uv| uv.map(f32::to_bits)),
            value_at(&normals, mesh, corner).map(|normal| normal.map(f32::to_bits)),
            color,
        )
    });
    let mut file = Builder {
        json: json!({
            "asset": { "version": "2.0", "generator": take_title("planish", attributes) },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [] }],
        }),
        data: Vec::new(),
    };
    let mut columns = json!({ POSITION: file.add_positions(&vertices, motion, warnings) });
    if normals.is_some() {
        columns[NORMAL] = file.add_attribute(&vertices, |vertex| normal_of(vertex, &normals, mesh, motion)).into();
    }
    if uvs.is_some() {
        let flip = |[u, v]: [f32; 2]| [u, 1.0 - v].map(|x| if x.is_finite() { x.into() } else { 0.0 });
        columns["TEXCOORD_0"] = file.add_attribute(&vertices, |vertex| flip(value_of(&uvs, mesh, vertex))).into();
    }
    let is_translucent = has_alpha(&vertex_colors) || has_alpha(&face_colors);
    if !vertex_colors.is_empty() || !face_colors.is_empty() {
        let color = |vertex: Vertex| {
            let of_face = || face_colors.get(vertex.used_by?.0);
            let [red, green, blue, alpha] = *vertex_colors.get(vertex.point).or_else(of_face).unwrap_or(&[1.0; 4]);
            [srgb_to_linear(red), srgb_to_linear(green), srgb_to_linear(blue), alpha].map(f64::from)
        };
        columns["COLOR_0"] = if is_translucent {
            file.add_attribute(&vertices, color).into()
        } else {
            file.add_attribute::<3>(&vertices, |vertex| std::array::from_fn(|channel| color(vertex)[channel])).into()
        };
    }
    let mut textures = HashMap::new();
    for (material, indices) in parts {
        let material = material.map(|material| &appearance.materials[material]);
        let image = material.and_then(|material| material.image).filter(|_| uvs.is_some());
        let texture =
            image.map(|image| *textures.entry(image).or_insert_with(|| file.add_texture(&appearance.images[image])));
        let primitive = json!({
            "attributes": columns,
            "indices": file.add_accessor(&Array::from_indices(&indices), true, false),
            "material": file.add_material(material, texture),
        });
        push(&mut file.json["meshes"][0], "primitives", primitive);
    }
    file.write(format, out)
}

/// The mesh's vertices, then a further one wherever the `values` of a corner differ from those at its vertex. Also the
/// triangles of each material, in the order of first use.
fn split<V: Eq + std::hash::Hash>(
    mesh: &PolygonMesh,
    appearance: &Appearance,
    values: impl Fn(usize, usize) -> V,
) -> (Vec<Vertex>, Vec<Part>) {
    let mut vertices: Vec<_> = (0..mesh.points.len()).map(|point| Vertex { point, used_by: None }).collect();
    let (mut further, mut parts, mut part_of_material) = (HashMap::new(), Vec::<Part>::new(), BTreeMap::new());
    let (mut triangles, mut renumbered) = (mesh.triangles(), vec![0; mesh.points.len()]);
    for face in (0..mesh.faces.len()).filter(|&face| mesh.faces.range(face).len() >= 3) {
        for corner in mesh.faces.range(face) {
            let point = mesh.faces.corners[corner] as usize;
            let first = *vertices[point].used_by.get_or_insert((face, corner));
            renumbered[point] = match values(face, corner) {
                own if own == values(first.0, first.1) => point,
                own => *further.entry((point, own)).or_insert_with(|| {
                    vertices.push(Vertex { point, used_by: Some((face, corner)) });
                    vertices.len() - 1
                }),
            } as u32;
        }
        let part = *part_of_material.entry(appearance.material_of(face)).or_insert_with_key(|&material| {
            parts.push((material, Vec::new()));
            parts.len() - 1
        });
        let own = triangles.split_off(..3 * (mesh.faces.range(face).len() - 2)).unwrap_or_default();
        parts[part].1.extend(own.iter().map(|&point| renumbered[point as usize]));
    }
    (vertices, parts)
}

/// A material, and the indices of its triangles.
type Part = (Option<usize>, Vec<u32>);

fn value_at<const N: usize>(attribute: &Option<AtCorners<N>>, mesh: &PolygonMesh, corner: usize) -> Option<[f32; N]> {
    let attribute = attribute.as_ref()?;
    attribute.slot(mesh, corner).map(|slot| attribute.values[slot as usize])
}

/// Zeros if it has none.
fn value_of<const N: usize>(attribute: &Option<AtCorners<N>>, mesh: &PolygonMesh, vertex: Vertex) -> [f32; N] {
    vertex.used_by.and_then(|(_, corner)| value_at(attribute, mesh, corner)).unwrap_or([0.0; N])
}

/// glTF wants a unit vector at every vertex.
fn normal_of(vertex: Vertex, normals: &Option<AtCorners<3>>, mesh: &PolygonMesh, motion: &Motion) -> [f64; 3] {
    let unit = |vector: Vector3<f64>| vector.norm_squared().is_normal().then(|| vector.normalize().into());
    let of_face = || unit(area_normal(mesh.faces.get(vertex.used_by?.0), |point| motion.new[point], motion.scale));
    unit(value_of(normals, mesh, vertex).map(f64::from).into()).or_else(of_face).unwrap_or([0.0, 0.0, 1.0])
}

struct Builder {
    json: Value,
    data: Vec<u8>,
}

impl Builder {
    fn add_accessor(&mut self, array: &Array, holds_indices: bool, needs_bounds: bool) -> usize {
        let view = push(&mut self.json, "bufferViews", array.append_to(0, &mut self.data, holds_indices));
        let mut accessor = json!({ "bufferView": view });
        array.describe(&mut accessor, needs_bounds);
        push(&mut self.json, "accessors", accessor)
    }

    fn add_attribute<const N: usize>(&mut self, vertices: &[Vertex], value: impl Fn(Vertex) -> [f64; N]) -> usize {
        self.add_accessor(&floats(vertices, value), false, false)
    }

    /// glTF has no doubles, so a mesh that is far from the origin is centred and its node takes it back.
    fn add_positions(&mut self, vertices: &[Vertex], motion: &Motion, warnings: &mut Vec<String>) -> usize {
        let finite =
            || motion.new.iter().filter(|point| point.iter().all(|x| x.is_finite())).map(|&point| Vector3::from(point));
        if finite().count() < motion.new.len() {
            warnings
                .push("some coordinates are not finite, which glTF does not allow: viewers may refuse the file".into());
        }
        let mut centre = [0.0; 3];
        if !motion.is_negligible_for(Precision::SINGLE)
            && let Some((least, greatest)) = finite().reduce(|a, b| a.inf(&b)).zip(finite().reduce(|a, b| a.sup(&b)))
        {
            centre = (least / 2.0 + greatest / 2.0)
                .map(|x| Scalar::F32.nearest(x).clamp(f32::MIN.into(), f32::MAX.into()))
                .into();
            self.json["nodes"][0]["translation"] = json!(centre);
            let step = motion.harmful_spacing(Scalar::F32.spacing((greatest - least).amax() / 2.0));
            warnings.extend(step.map(|step| rounding_warning("32-bit floats", step)));
        }
        let local =
            |point: &Point| -> Point { std::array::from_fn(|axis| Scalar::F32.nearest(point[axis] - centre[axis])) };
        let round = |_: &Point, new: &Point| (Vector3::from(local(new)) + Vector3::from(centre)).into();
        let array = floats(vertices, |vertex| local(&motion.rounded_position(vertex.point, round)));
        self.add_accessor(&array, false, true)
    }

    fn add_texture(&mut self, image: &[u8]) -> usize {
        let view = push(&mut self.json, "bufferViews", append_view(image, 0, &mut self.data));
        let image = json!({ "bufferView": view, "mimeType": image_kind(image).map(|kind| kind.0) });
        let source = push(&mut self.json, "images", image);
        push(&mut self.json, "textures", json!({ "source": source }))
    }

    /// glTF's default is a metal with one side, which no scan looks like.
    fn add_material(&mut self, material: Option<&Material>, texture: Option<usize>) -> usize {
        let mut json = json!({ "pbrMetallicRoughness": { "metallicFactor": 0 }, "doubleSided": true });
        let color: Color = material.map_or([1.0; 4], |material| material.color);
        if let Some(material) = material {
            json["name"] = material.name.as_str().into();
            json["pbrMetallicRoughness"]["baseColorFactor"] = json!(color);
        }
        if let Some(texture) = texture {
            json["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": texture });
        }
        if color[3] < 1.0 {
            json["alphaMode"] = "BLEND".into();
        }
        push(&mut self.json, "materials", json)
    }

    fn write(mut self, format: Format, out: &mut impl Write) -> io::Result<()> {
        self.json["buffers"] = json!([{ "byteLength": self.data.len() }]);
        if format == Format::Glb {
            return container::write_glb(self.json.to_string().as_bytes(), Some(&self.data), &[], out);
        }
        self.json["buffers"][0]["uri"] = uri::of_buffer(&self.data).into();
        out.write_all(format!("{:#}\n", self.json).as_bytes())
    }
}

fn floats<const N: usize>(vertices: &[Vertex], value: impl Fn(Vertex) -> [f64; N]) -> Array<'static> {
    let mut array = Array::zeros(Element::plain(Scalar::F32, N), vertices.len());
    vertices.iter().enumerate().for_each(|(index, &vertex)| array.set_vector(index, &value(vertex)));
    array
}
