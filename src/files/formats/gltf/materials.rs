//! The part of glTF's materials that other formats can hold: the base colour and its texture.

use std::collections::HashMap;
use std::ops::Range;

use super::Gltf;
use super::json::Object;
use super::primitive::Primitive;
use super::uri::{self, Uri};
use crate::files::common::appearance::{Appearance, Material, is_png_or_jpeg};
use crate::files::common::home::Home;

/// Which texture coordinates a primitive's base colour uses, and the rows of the map that is applied to them.
pub(super) type Mapping = (usize, [[f64; 3]; 2]);

fn base_texture(material: Object) -> Option<Object> {
    let older = || material.extension("KHR_materials_pbrSpecularGlossiness")?.child("diffuseTexture");
    material.child("pbrMetallicRoughness").and_then(|pbr| pbr.child("baseColorTexture")).or_else(older)
}

impl Gltf {
    pub(super) fn material_of(&self, primitive: &Primitive) -> Option<usize> {
        let index = primitive.object(self.asset.root()).ok()?.whole("material").ok()??;
        self.asset.root().entry("materials", index).ok().map(|_| index)
    }

    pub(super) fn mapping_of(&self, primitive: &Primitive) -> Mapping {
        let material = self.material_of(primitive).and_then(|index| self.asset.root().entry("materials", index).ok());
        let texture = material.and_then(base_texture);
        let transform = texture.and_then(|texture| texture.extension("KHR_texture_transform"));
        let set = [transform, texture].into_iter().flatten().find_map(|object| object.whole("texCoord").ok()?);
        let pair = |key| transform.and_then(|transform| transform.numbers(key).ok()?);
        let ([x, y], [width, height]) = (pair("offset").unwrap_or([0.0; 2]), pair("scale").unwrap_or([1.0; 2]));
        let (sin, cos) = transform.and_then(|transform| transform.get("rotation")?.as_f64()).unwrap_or(0.0).sin_cos();
        (set.unwrap_or(0), [[width * cos, height * sin, x], [-width * sin, height * cos, y]])
    }

    /// The faces of each primitive, under the names of its material, its mesh and the first node that holds that.
    pub(crate) fn named_faces(&self) -> Vec<(String, Range<usize>)> {
        let (root, mut nodes) = (self.asset.root(), HashMap::new());
        for node in root.entries("nodes").unwrap_or_default() {
            node.whole("mesh").ok().flatten().inspect(|&mesh| _ = nodes.entry(mesh).or_insert(node));
        }
        let mut named = Vec::new();
        for primitive in &self.primitives {
            let material = self.material_of(primitive).and_then(|index| root.entry("materials", index).ok());
            let node = nodes.get(&primitive.mesh).copied();
            let names = [material, root.entry("meshes", primitive.mesh).ok(), node]
                .into_iter()
                .filter_map(|object| object?.text("name").ok()?);
            named.extend(names.map(|name| (name.to_owned(), primitive.corners.start / 3..primitive.corners.end / 3)));
        }
        named
    }

    /// With each of the file's meshes once.
    pub(crate) fn appearance_of_faces(&self, home: &Home) -> Appearance {
        let runs = self.primitives.iter().map(|primitive| (primitive.corners.start / 3, self.material_of(primitive)));
        Appearance { runs: runs.collect(), ..self.appearance(home) }
    }

    /// All materials, but not yet which faces have them.
    pub(super) fn appearance(&self, home: &Home) -> Appearance {
        let (root, mut appearance) = (self.asset.root(), Appearance::default());
        let mut images = HashMap::new();
        for material in root.entries("materials").unwrap_or_default() {
            let source =
                |texture: Object| root.entry("textures", texture.whole("index").ok()??).ok()?.whole("source").ok()?;
            let image = base_texture(material).map(|texture| {
                let source = source(texture)?;
                *images.entry(source).or_insert_with(|| {
                    appearance.images.push(self.image(source, home).filter(|image| is_png_or_jpeg(image))?);
                    Some(appearance.images.len() - 1)
                })
            });
            if image == Some(None) {
                appearance.lost.insert("textures that are missing or neither PNG nor JPEG".into());
            }
            let color = material.child("pbrMetallicRoughness").and_then(|pbr| pbr.numbers("baseColorFactor").ok()?);
            appearance.materials.push(Material {
                name: material.text("name").ok().flatten().unwrap_or_default().into(),
                color: color.unwrap_or([1.0; 4]).map(|channel| channel.clamp(0.0, 1.0) as f32),
                image: image.flatten(),
            });
            appearance.lost.insert("all of the materials but their base colour".into());
        }
        appearance
    }

    /// The content of an image, wherever it is kept.
    pub(crate) fn image(&self, index: usize, home: &Home) -> Option<Vec<u8>> {
        let image = self.asset.root().entry("images", index).ok()?;
        match image.text("uri").ok()?.map(|uri| Uri::parse(uri, home)) {
            Some(Uri::Data(data)) => uri::decode(data),
            Some(Uri::File(path)) => home.read(&path).ok(),
            Some(Uri::Elsewhere) => None,
            None => self.asset.view(image.required("bufferView").ok()?).ok().map(<[u8]>::to_vec),
        }
    }
}
