//! A mesh's colours and textures, as a viewer draws them. It is no part of the interface.

use std::collections::HashMap;

use super::MeshFile;
use super::common::attributes::{Color, linear_to_srgb};

/// The triangles again, over vertices that are split wherever their colour or their place in a texture changes.
#[derive(Debug, Default)]
pub struct Look {
    /// The mesh's vertex that each stands for.
    pub sources: Vec<u32>,
    /// Of each vertex, in sRGB, with its material's.
    pub colours: Vec<[u8; 3]>,
    /// Of each vertex, with their origin at the bottom.
    pub uvs: Vec<[f32; 2]>,
    /// Sorted by their images.
    pub triangles: Vec<u32>,
    /// How many triangles in a row have each image, as a PNG or a JPEG file, or none.
    pub runs: Vec<(usize, Option<Vec<u8>>)>,
}

impl MeshFile {
    /// `None` if it has no colour at all.
    #[doc(hidden)]
    pub fn look(&self) -> Option<Look> {
        let (mut attributes, faces) = (self.attributes(), &self.mesh.faces);
        self.load_materials(&mut attributes);
        let mut appearance = attributes.appearance.take().unwrap_or_default();
        let is_plain = |material: &super::common::appearance::Material| {
            material.image.is_none() && material.color[..3] == [1.0; 3]
        };
        if attributes.vertex_colors.is_empty()
            && attributes.face_colors.is_empty()
            && appearance.materials.iter().all(is_plain)
        {
            return None;
        }
        let (mut look, mut by_image) = (Look::default(), vec![Vec::new(); appearance.images.len() + 1]);
        // The first copy of each vertex needs no map.
        let (mut firsts, mut further) = (vec![None; self.mesh.points.len()], HashMap::new());
        let mut triangles = self.triangles().as_chunks::<3>().0.iter();
        for face in 0..faces.len() {
            let material = appearance.material_of(face).map(|material| &appearance.materials[material]);
            let image = material.and_then(|material| material.image).filter(|_| attributes.uvs.is_some());
            let tint = material.map_or([1.0; 4], |material| {
                if self.format.is_gltf() { material.color.map(linear_to_srgb) } else { material.color }
            });
            for &vertex in triangles.by_ref().take(faces.range(face).len().saturating_sub(2)).flatten() {
                let corner = || faces.range(face).find(|&corner| faces.corners[corner] == vertex);
                let uv = attributes
                    .uvs
                    .as_ref()
                    .filter(|_| image.is_some())
                    .and_then(|uvs| Some(uvs.values[uvs.slot(&self.mesh, corner()?)? as usize]));
                let own: Color = attributes
                    .vertex_colors
                    .get(vertex as usize)
                    .or(attributes.face_colors.get(face))
                    .copied()
                    .unwrap_or([1.0; 4]);
                let (colour, uv) = ([0, 1, 2].map(|i| (255.0 * own[i] * tint[i] + 0.5) as u8), uv.unwrap_or_default());
                let next = look.sources.len() as u32;
                let first = *firsts[vertex as usize].get_or_insert(next);
                let is_first =
                    first == next || (look.colours[first as usize], look.uvs[first as usize]) == (colour, uv);
                let copy = if is_first {
                    first
                } else {
                    *further.entry((vertex, colour, uv.map(f32::to_bits))).or_insert(next)
                };
                if copy == next {
                    look.sources.push(vertex);
                    look.colours.push(colour);
                    look.uvs.push(uv);
                }
                by_image[image.map_or(0, |image| image + 1)].push(copy);
            }
        }
        let images = [None].into_iter().chain(appearance.images.drain(..).map(Some));
        look.runs = by_image.iter().map(|corners| corners.len() / 3).zip(images).filter(|run| run.0 > 0).collect();
        Some(Look { triangles: by_image.concat(), ..look })
    }
}
