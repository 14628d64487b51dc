//! Weights per vertex: from what the mesh holds, from a text file, or from a painted copy.

pub(super) mod listed;
mod painted;

use std::collections::BTreeSet;
use std::path::Path;

use super::common::attributes::Color;
use super::common::error::{FileError, quote};
use super::common::scalar::Scalar;
use super::{Content, Format, MeshFile};

pub(super) const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];
/// Of the names that an error lists.
const MOST_NAMED: usize = 30;

/// What a mask's name stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source<'a> {
    /// Of a PLY's vertices or a VTK file's points.
    Property,
    Listed,
    /// A mesh file, and the name of a mask in that.
    Painted(&'a Path, Option<&'a str>),
    /// Among [`CHANNELS`].
    Channel(usize),
    Faces,
}

impl MeshFile {
    /// A weight from 0 to 1 for each vertex, from the first of these that exists:
    ///
    /// 1. The vertex property of that name in a PLY, or the point array in a VTK file. Bytes are divided by 255 if they
    ///    are a colour channel or reach 255.
    /// 2. The text file at that path, with a number for each vertex. For an STL it may have one for each corner of each
    ///    facet, and a vertex takes the lowest of its corners'.
    /// 3. The mesh file at that path: a painted copy of the surface, with its vertices in any order. Dark stays, and
    ///    bright moves. `painted.ply:red` names a channel or another mask in it.
    /// 4. The channel `red`, `green`, `blue` or `alpha` of the vertex colours.
    /// 5. The material, group, object, node or solid of that name: 1 within it, and 0 on its rim and outside.
    ///
    /// # Errors
    ///
    /// If there is none of these, a weight is not from 0 to 1, or the file does not fit the mesh.
    pub fn read_mask(&self, name_or_path: impl AsRef<Path>) -> Result<Vec<f32>, FileError> {
        self.mask(name_or_path.as_ref(), false)
    }

    /// The rim of named faces stays still, also if the mask `will_be_inverted`.
    pub(crate) fn mask(&self, path: &Path, will_be_inverted: bool) -> Result<Vec<f32>, FileError> {
        match self.mask_source(path) {
            Source::Listed => self.listed_mask(path),
            Source::Painted(file, name) => self.painted_mask(file, name, will_be_inverted),
            _ => self.own_mask(&path.to_string_lossy(), will_be_inverted),
        }
    }

    pub(super) fn mask_source<'a>(&self, path: &'a Path) -> Source<'a> {
        let (own, is_mesh) =
            (self.own_source(&path.to_string_lossy()), |path: &Path| Format::from_path(path).is_some());
        let within = path.to_str().and_then(|text| text.rsplit_once(':')).map(|(file, name)| (Path::new(file), name));
        match within.filter(|(file, _)| is_mesh(file) && file.is_file()) {
            _ if own == Source::Property => own,
            Some((file, name)) if !path.exists() => Source::Painted(file, Some(name)),
            // A folder of textures may be called as a material is.
            _ if path.try_exists().is_ok_and(|exists| !exists) || path.is_dir() => own,
            _ if is_mesh(path) => Source::Painted(path, None),
            _ => Source::Listed,
        }
    }

    fn own_source(&self, name: &str) -> Source<'static> {
        if self.property_names().iter().any(|property| property.eq_ignore_ascii_case(name)) {
            return Source::Property;
        }
        CHANNELS.iter().position(|channel| channel.eq_ignore_ascii_case(name)).map_or(Source::Faces, Source::Channel)
    }

    fn own_mask(&self, name: &str, will_be_inverted: bool) -> Result<Vec<f32>, FileError> {
        if let Some((mut values, divisor)) = self.mask_property(name)? {
            to_weights(&mut values, divisor, 0, name).map_err(|cause| FileError::invalid(&self.path, cause))?;
            return Ok(values);
        }
        let channel = if let Source::Channel(channel) = self.own_source(name) { Some(channel) } else { None };
        let values = channel
            .map(|channel| channel_of(&self.attributes().vertex_colors, channel))
            .filter(|values| !values.is_empty());
        values.or_else(|| self.faces_mask(name, will_be_inverted)).ok_or_else(|| self.unknown_mask(name))
    }

    fn property_names(&self) -> Vec<String> {
        match &self.content {
            Content::Table(table) if self.format == Format::Ply => table.vertex_property_names(),
            Content::Vtk(vtk) => vtk.vertex_property_names(),
            _ => Vec::new(),
        }
    }

    /// The values of the vertex property of this name, and what they are to be divided by.
    pub(super) fn mask_property(&self, name: &str) -> Result<Option<(Vec<f32>, f32)>, FileError> {
        let found = match &self.content {
            Content::Table(table) if self.format == Format::Ply => table.vertex_property(&self.bytes, name),
            Content::Vtk(vtk) => vtk.vertex_property(&self.bytes, name),
            _ => None,
        };
        let Some((values, scalar)) = found else { return Ok(None) };
        let values = values.map_err(|error| FileError::invalid(&self.path, error.describe(&self.bytes)))?;
        let is_channel = CHANNELS.iter().any(|channel| name.eq_ignore_ascii_case(channel));
        let divisor = if scalar == Scalar::U8 && (is_channel || values.contains(&255.0)) { 255.0 } else { 1.0 };
        Ok(Some((values, divisor)))
    }

    /// A channel of a part's colours as they are stored, and what they alone would be divided by. A dark part of an OBJ
    /// cannot tell whether its colours go up to 1 or to 255.
    #[cfg(feature = "large")]
    pub(super) fn stored_channel(&self, channel: usize) -> Option<(Vec<f32>, f32)> {
        let Content::Obj(obj) = &self.content else {
            return Some((channel_of(&self.attributes().vertex_colors, channel), 1.0))
                .filter(|found| !found.0.is_empty());
        };
        let colours = obj.vertex_colors(&self.bytes);
        let alike = if channel < 3 { 0..3 } else { 3..4 };
        let is_large = colours.iter().any(|colour| colour[alike.clone()].iter().any(|&value| value > 1.5));
        let full = if is_large { 255.0 } else { 1.0 };
        let values =
            colours.iter().map(|colour| if colour[channel].is_nan() { full } else { colour[channel].clamp(0.0, full) });
        colours.iter().any(|colour| !colour[2].is_nan()).then(|| (values.collect(), full))
    }

    /// By the exact name, or else in any case.
    fn faces_mask(&self, name: &str, rim_is_inside: bool) -> Option<Vec<f32>> {
        let mut named = self.named_faces();
        let is_exact = named.iter().any(|(own, _)| own == name);
        named.retain(|(own, _)| if is_exact { own == name } else { own.eq_ignore_ascii_case(name) });
        let mut is_inside = vec![false; self.mesh.faces.len()];
        named.iter().for_each(|(_, faces)| is_inside[faces.clone()].fill(true));
        let mut weights = vec![f32::from(!rim_is_inside); self.mesh.points.len()];
        for face in (0..is_inside.len()).filter(|&face| is_inside[face] == rim_is_inside) {
            self.mesh.faces.get(face).iter().for_each(|&vertex| weights[vertex as usize] = f32::from(rim_is_inside));
        }
        (!named.is_empty()).then_some(weights)
    }

    pub(super) fn unknown_mask(&self, name: &str) -> FileError {
        let mut names = self.property_names();
        if !self.attributes().vertex_colors.is_empty() {
            let channels: Vec<String> = CHANNELS[..3]
                .iter()
                .map(|&channel| channel.into())
                .filter(|channel| !names.contains(channel))
                .collect();
            names.extend(channels);
        }
        names.extend(self.named_faces().into_iter().map(|named| named.0).collect::<BTreeSet<_>>());
        let mut quoted: Vec<String> = names.iter().take(MOST_NAMED).map(|name| quote(name.as_bytes())).collect();
        quoted.extend((names.len() > MOST_NAMED).then(|| format!("and {} more", names.len() - MOST_NAMED)));
        let has = if names.is_empty() { "none".into() } else { quoted.join(", ") };
        let kinds = "a vertex property, a colour channel, a material or a group";
        FileError::invalid(
            &self.path,
            format!("the mask `{name}` is neither a file nor {kinds} of this mesh (it has {has})"),
        )
    }
}

/// In 16 bits, so that white is exactly 1 after a conversion from linear light.
pub(super) fn channel_of(colours: &[Color], channel: usize) -> Vec<f32> {
    colours.iter().map(|colour| (colour[channel] * 65535.0).round() / 65535.0).collect()
}

/// The values are those of the vertices from `first` on.
pub(super) fn to_weights(values: &mut [f32], divisor: f32, first: usize, name: &str) -> Result<(), String> {
    values.iter_mut().for_each(|value| *value /= divisor);
    match (first..).zip(values).find(|(_, value)| !(0.0..=1.0).contains(*value)) {
        Some((vertex, value)) => {
            Err(format!("vertex {vertex}: the mask `{name}` is {value:?}, not a weight from 0 to 1"))
        }
        None => Ok(()),
    }
}
