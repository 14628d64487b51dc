//! The twin of `shaders/geometry/clear_region.wgsl`.

use super::*;

kernel!(
    /// Readies a region for the steps that raise its blocks.
    fn clear_region<S: Simd>(at: At<S, One>, faces: Out<Blocks<Faces>>, vertices: Out<Blocks<Vertices>>) {
        faces.clear(at);
        vertices.clear(at);
    }
);
