//! Removes noise from scanned triangle meshes and keeps their sharp edges.

mod weld;

#[cfg(feature = "evaluate")]
pub mod evaluate;
#[cfg(feature = "files")]
pub mod files;
