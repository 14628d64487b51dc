//! Parts of space that a run is confined to.

use std::fmt;

/// A part of space, in the mesh's own coordinates. Its surface counts as inside.
///
/// It displays as the command takes it, such as `sphere:0,0,1,2.5`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Region {
    /// Any two opposite corners of a box along the axes. An infinite coordinate leaves that side open.
    Box([f64; 3], [f64; 3]),
    /// A centre and a radius.
    Sphere([f64; 3], f64),
}

impl Region {
    pub(crate) fn contains(&self, point: [f64; 3]) -> bool {
        match *self {
            Self::Box(a, b) => (0..3).all(|axis| (a[axis].min(b[axis])..=a[axis].max(b[axis])).contains(&point[axis])),
            Self::Sphere(centre, radius) => {
                (0..3).map(|axis| ((point[axis] - centre[axis]) / radius).powi(2)).sum::<f64>() <= 1.0
            }
        }
    }

    pub(crate) fn is_valid(&self) -> bool {
        match *self {
            Self::Box(a, b) => !a.iter().chain(&b).any(|x| x.is_nan()),
            Self::Sphere(centre, radius) => centre.iter().all(|x| x.is_finite()) && radius > 0.0,
        }
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Box([x, y, z], [u, v, w]) => write!(f, "box:{x},{y},{z},{u},{v},{w}"),
            Self::Sphere([x, y, z], radius) => write!(f, "sphere:{x},{y},{z},{radius}"),
        }
    }
}
