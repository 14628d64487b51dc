//! The CPU twin of each shader in `shaders/geometry/`, under the same name. A line here adds a kernel.

macro_rules! folder {
    () => {
        "geometry"
    };
}

mod average_faces;
mod copy_positions;
mod diffuse_vertices;
mod face_geometry;
mod link_faces;
mod link_vertices;
mod vertex_normals;

use crate::stages::common::*;

const PRELUDE: &[&str] = &[COMMON];
