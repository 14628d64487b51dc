//! Measuring a denoiser: add known noise to a clean mesh, and compare a result with the truth.
//!
//! ```
//! use planish::evaluate::{Mesh, Noise, add_noise, compare};
//!
//! let square = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0];
//! let triangles = [0, 1, 2, 0, 2, 3];
//! let truth = Mesh::new(&square, &triangles)?;
//!
//! let noisy = add_noise(truth, &Noise::new(0.1))?;
//! let comparison = compare(Mesh::new(&noisy, &triangles)?, truth)?;
//! assert!(comparison.mean_angle_deg > 0.0 && comparison.vertex_error > 0.0);
//! # Ok::<(), planish::evaluate::EvaluateError>(())
//! ```

mod compare;
mod mesh;
mod noise;
mod surface;

#[cfg(feature = "frontend")]
pub(crate) use compare::angles_of_normals;
pub use compare::{Comparison, Distance, compare, compare_normals, compare_to_surface, deviations};
pub use mesh::Mesh;
pub use noise::{Direction, Noise, add_noise};

/// Why a mesh could not be compared or given noise.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EvaluateError {
    /// A slice is malformed, or a field of [`Noise`] is out of range.
    #[error(transparent)]
    Invalid(#[from] crate::Error),
    /// There is no surface to measure.
    #[error("the mesh has no triangle with a finite, non-zero area")]
    NoSurface,
    /// Faces are matched by their order, so both meshes need the same number.
    #[error("the mesh has {mesh} triangles and the truth has {truth}; both must list the same faces in the same order")]
    FaceCounts {
        /// Triangles in the mesh.
        mesh: usize,
        /// Triangles in the truth.
        truth: usize,
    },
}
