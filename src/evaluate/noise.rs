use nalgebra::Vector3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{StandardNormal, UnitSphere};

use super::{EvaluateError, Mesh};
use crate::Error;
use crate::weld::weld;

/// Which way noise moves a vertex.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Along its area-weighted normal.
    #[default]
    Normal,
    /// In a uniformly random direction.
    Random,
}

/// Gaussian noise on the vertices.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Noise {
    /// The standard deviation of a vertex's move, in mean edge lengths.
    pub sigma: f64,
    /// Which way vertices move.
    pub direction: Direction,
    /// The chance that a vertex moves at all. Below 1 the noise is impulsive.
    pub fraction: f64,
    /// The same seed gives the same noise.
    pub seed: u64,
}

impl Noise {
    /// Noise of `sigma` mean edge lengths on every vertex, along its normal, with seed 0.
    pub fn new(sigma: f64) -> Self {
        Self { sigma, direction: Direction::Normal, fraction: 1.0, seed: 0 }
    }

    /// Checks the ranges of the fields, as [`add_noise`] does.
    pub fn validate(&self) -> Result<(), Error> {
        let invalid = |name, value: f64, allowed: &str| Error::InvalidOption {
            name,
            value: value.to_string(),
            allowed: allowed.to_owned(),
        };
        if !(0.0..=1e3).contains(&self.sigma) {
            return Err(invalid("sigma", self.sigma, "from 0 to 1000"));
        }
        if !(0.0..=1.0).contains(&self.fraction) {
            return Err(invalid("fraction", self.fraction, "from 0 to 1"));
        }
        Ok(())
    }
}

/// Returns the mesh's positions with noise added. Coincident vertices move together, so seams and STL files do not
/// crack; vertices that belong to no surface stay.
pub fn add_noise(mesh: Mesh, noise: &Noise) -> Result<Vec<f64>, EvaluateError> {
    noise.validate()?;
    let leaders = weld(mesh.points.as_flattened());
    let mut normals: Vec<Option<Vector3<f64>>> = vec![None; mesh.points.len()];
    for (face, corners) in mesh.faces.iter().enumerate() {
        let area_vector = mesh.area_vector(face);
        if area_vector != Vector3::zeros() {
            corners
                .iter()
                .for_each(|&vertex| *normals[leaders[vertex as usize] as usize].get_or_insert_default() += area_vector);
        }
    }

    let deviation = noise.sigma * mesh.mean_edge_length();
    let mut random = ChaCha8Rng::seed_from_u64(noise.seed);
    let mut points = mesh.points.to_vec();
    for (vertex, leader) in leaders.iter().map(|&leader| leader as usize).enumerate() {
        let Some(normal) = normals[leader].filter(|_| deviation > 0.0) else { continue };
        if leader != vertex {
            points[vertex] = points[leader];
        } else if random.random_bool(noise.fraction) {
            // Normals that cancel, as on a two-sided sheet, leave only a random direction.
            let normal = normal.try_normalize(0.0).filter(|_| noise.direction == Direction::Normal);
            let direction = normal.unwrap_or_else(|| random.sample::<[f64; 3], _>(UnitSphere).into());
            let height: f64 = random.sample(StandardNormal);
            points[vertex] = (mesh.point(vertex) + direction * (height * deviation)).into();
        }
    }
    Ok(points.into_flattened())
}
