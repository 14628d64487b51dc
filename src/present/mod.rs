//! What the command and the web page share in showing a mesh: where to look from, a colour scale, and the words for
//! options. It is no part of the library's interface, and may change in any release.

pub mod camera;
pub mod raster;
pub mod scale;
pub mod words;
