//! Weights from a painted copy of the surface, by position.

use std::path::Path;

use rayon::prelude::*;

use super::{CHANNELS, channel_of};
use crate::files::common::motion::measure;
use crate::files::nearest::Nearest;
use crate::files::{FileError, MeshFile};

/// In the copy's edges. It may have been denoised or thinned out, but it is the same surface.
const REACH: f64 = 2.0;
/// A channel that varies by less than this share of the most varied one has not been painted.
const UNPAINTED: f32 = 0.4;

impl MeshFile {
    /// `name` is that of a mask in the copy.
    pub(super) fn painted_mask(
        &self,
        path: &Path,
        name: Option<&str>,
        will_be_inverted: bool,
    ) -> Result<Vec<f32>, FileError> {
        let copy = Self::read(path)?;
        let theirs = name.map_or_else(|| copy.paint(), |name| copy.own_mask(name, will_be_inverted))?;
        let nearest =
            Nearest::new(&copy.mesh.points, REACH * measure(copy.triangles().as_chunks().0, &copy.mesh.points).0);
        let stiller = if will_be_inverted { f32::max } else { f32::min };
        let weight = |&point| nearest.to(point).into_iter().map(|vertex| theirs[vertex as usize]).reduce(stiller);
        let weights: Vec<Option<f32>> = self.mesh.points.par_iter().map(weight).collect();
        let is_lost =
            |vertex: usize| weights[vertex].is_none() && self.mesh.points[vertex].iter().all(|x| x.is_finite());
        if let Some(vertex) = self.triangles().iter().map(|&vertex| vertex as usize).find(|&vertex| is_lost(vertex)) {
            let ([x, y, z], mesh) = (self.mesh.points[vertex], self.path.display());
            let cause = format!(
                "this is not the surface of {mesh}, or it has been moved or cut: it has no vertex near {x},{y},{z}"
            );
            return Err(FileError::invalid(path, cause));
        }
        Ok(weights.into_iter().map(|weight| weight.unwrap_or(0.0)).collect())
    }

    /// From the darkest of its vertex colours to the brightest, if the painted channels agree on which those are.
    fn paint(&self) -> Result<Vec<f32>, FileError> {
        let colours = self.attributes().vertex_colors;
        let stretched = |channel: usize| {
            let values = channel_of(&colours, channel);
            let (low, high) = values.iter().fold((1f32, 0f32), |(low, high), &value| (low.min(value), high.max(value)));
            (high - low, values.into_iter().map(|value| (value - low) / (high - low)).collect::<Vec<f32>>())
        };
        let mut channels = [0, 1, 2].map(stretched);
        channels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [others @ .., (range, weights)] = channels;
        let disagrees = |(own, values): &(f32, Vec<f32>)| {
            *own > UNPAINTED * range && values.iter().zip(&weights).any(|(a, b)| (a - b).abs() > 0.5)
        };
        let file = self.path.display();
        let cause = match range {
            _ if colours.is_empty() => {
                format!("it has no vertex colours to take a mask from: name a property, as in {file}:quality")
            }
            0.0 => "all its vertices have the same colour, so nothing is painted".into(),
            _ if others.iter().any(disagrees) => {
                format!("it is painted in several colours: name a channel, as in {file}:{}", CHANNELS[0])
            }
            _ => return Ok(weights),
        };
        Err(FileError::invalid(&self.path, cause))
    }
}
