//! Colours, normals, texture coordinates and names, in a form that belongs to no format.

use super::appearance::Appearance;
use super::arrays::{Cells, NamedArray};
use super::error::quote;
use super::mesh::PolygonMesh;

/// Red, green, blue and alpha from 0 to 1.
pub(crate) type Color = [f32; 4];

const NONE: u32 = u32::MAX;

/// What a conversion calls the materials that it drops.
pub(crate) const MATERIALS: &str = "materials";

/// The face property by which a PLY chooses among its textures.
pub(crate) const TEXTURE_NUMBER: &str = "texnumber";

/// What a file holds besides positions and faces.
#[derive(Clone, Default)]
pub(crate) struct Attributes {
    /// One for each vertex or face, or none at all.
    pub(crate) vertex_colors: Vec<Color>,
    pub(crate) face_colors: Vec<Color>,
    pub(crate) normals: Option<AtCorners<3>>,
    pub(crate) has_face_normals: bool,
    pub(crate) uvs: Option<AtCorners<2>>,
    pub(crate) appearance: Option<Appearance>,
    /// The first face and the name of each part.
    pub(crate) groups: Vec<(usize, Vec<u8>)>,
    pub(crate) comments: Vec<Vec<u8>>,
    pub(crate) arrays: Vec<NamedArray>,
    /// The cells of each kind, if `arrays` count those and not the faces.
    pub(crate) cells: Option<[Cells; 4]>,
    /// In words, whatever no other format can take over.
    pub(crate) others: Vec<String>,
}

impl Attributes {
    /// The words by which 3D Slicer knows a model's axes, if a comment or a name has them. It takes a model without them
    /// for LPS, and so would turn one in RAS half round.
    pub(crate) fn space(&self) -> Option<&'static str> {
        self.comments.iter().chain(self.groups.iter().map(|(_, name)| name)).find_map(|text| space_in(text))
    }
}

pub(crate) fn space_in(text: &[u8]) -> Option<&'static str> {
    ["SPACE=RAS", "SPACE=LPS"].into_iter().find(|space| memchr::memmem::find(text, space.as_bytes()).is_some())
}

/// Values that the corners of faces refer to.
#[derive(Clone)]
pub(crate) struct AtCorners<const N: usize> {
    pub(crate) values: Vec<[f32; N]>,
    /// Each corner's value, or `u32::MAX`. `None` if the values are the vertices'.
    pub(crate) slots: Option<Vec<u32>>,
}

impl<const N: usize> AtCorners<N> {
    pub(crate) fn slot(&self, mesh: &PolygonMesh, corner: usize) -> Option<u32> {
        Some(self.slots.as_ref().unwrap_or(&mesh.faces.corners)[corner]).filter(|&slot| slot != NONE)
    }

    /// One value for each vertex, unless a vertex has several.
    pub(crate) fn per_vertex(&self, mesh: &PolygonMesh) -> Option<Vec<[f32; N]>> {
        let Some(slots) = &self.slots else { return Some(self.values.clone()) };
        let mut chosen = vec![NONE; mesh.points.len()];
        for (&slot, &vertex) in slots.iter().zip(&mesh.faces.corners).filter(|&(&slot, _)| slot != NONE) {
            let known = std::mem::replace(&mut chosen[vertex as usize], slot);
            if known != NONE && known != slot && self.values[known as usize] != self.values[slot as usize] {
                return None;
            }
        }
        Some(chosen.iter().map(|&slot| *self.values.get(slot as usize).unwrap_or(&[0.0; N])).collect())
    }
}

/// What a conversion calls a texture's name that it drops.
pub(crate) fn texture_link(name: &[u8]) -> String {
    format!("the link to the texture {}", quote(name))
}

/// Scales channels to 0..1 and fills in missing ones. Without `full_scale`, any value above 1 means that it is 255.
pub(crate) fn normalize_colors(colors: &mut [Color], full_scale: Option<f32>) {
    // Alpha is judged apart, since files mix "255 0 0" with an alpha of 1.0.
    for channels in [0..3, 3..4] {
        let is_large = colors.iter().any(|color| color[channels.clone()].iter().any(|&value| value > 1.5));
        let full_scale = full_scale.unwrap_or(if is_large { 255.0 } else { 1.0 });
        for value in colors.iter_mut().flat_map(|color| &mut color[channels.clone()]) {
            *value = if value.is_nan() { 1.0 } else { (*value / full_scale).clamp(0.0, 1.0) };
        }
    }
}

/// glTF's vertex colours are linear, and those of the other formats sRGB.
pub(crate) fn linear_to_srgb(channel: f32) -> f32 {
    if channel <= 0.003_130_8 { 12.92 * channel } else { 1.055 * channel.powf(1.0 / 2.4) - 0.055 }
}

pub(crate) fn srgb_to_linear(channel: f32) -> f32 {
    if channel <= 0.040_45 { channel / 12.92 } else { ((channel + 0.055) / 1.055).powf(2.4).min(1.0) }
}
