//! The twin of `shaders/geometry/mark_vertices.wgsl`.

use super::*;

kernel!(
    with raise_block;
    /// Raises the blocks that have a vertex which is not left out.
    fn mark_vertices<S: Simd>(at: At<S, Vertices>, positions: In<PerVertex<Float4>>, raised: InOut<Blocks<Vertices>>) {
        raised.raise(at, positions.load(at).w.gt(0.0));
    }
);
