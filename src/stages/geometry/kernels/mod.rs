//! The CPU twin of each shader in `shaders/geometry/`, under the same name. A line here adds a kernel.

macro_rules! folder {
    () => {
        "geometry"
    };
}

mod average_faces;
mod clear_region;
mod copy_positions;
mod diffuse_vertices;
mod face_geometry;
mod link_ears;
mod link_faces;
mod link_vertices;
mod mark_vertices;
mod narrow_faces;
mod narrow_links;
mod vertex_normals;

use crate::stages::common::*;

const PRELUDE: &[&str] = &[COMMON];
