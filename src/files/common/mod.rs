//! What all formats share. Nothing here knows a format or the converter.

pub(super) mod appearance;
pub(super) mod arrays;
pub(super) mod attributes;
pub(super) mod commas;
pub(super) mod error;
pub(super) mod file_map;
pub(super) mod gzip;
pub(super) mod home;
pub(super) mod limits;
pub(super) mod mesh;
pub(super) mod motion;
pub(super) mod normals;
pub(super) mod number_format;
pub(super) mod parallel;
pub(super) mod payload;
pub(super) mod scalar;
pub(super) mod source;
pub(super) mod text;
pub(super) mod triangulate;
pub(super) mod unicode;
