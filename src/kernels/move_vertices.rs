//! The twin of `shaders/move_vertices.wgsl`.

use super::common::*;

/// The weight of a vertex's original position, beside 1 for each of its faces.
const ANCHOR: f32 = 0.01;

kernel!(
    /// The vertex update's Jacobi sweep: each vertex follows the weighted mean of the pulls on it.
    fn move_vertices<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        pulls: In<PerSide<Float4>>,
        original: In<PerVertex<Float4>>,
        positions: InOut<PerVertex<Float4>>,
    ) {
        let point = positions.load(at);
        let mut sum = vec4(ANCHOR * (original.load(at).xyz - point.xyz), at.splat(ANCHOR));
        for link in rows.links(at) {
            sum += pulls.gather_side(links.load(link));
        }
        positions.store(at, vec4(point.xyz + sum.xyz / sum.w, point.w));
    }
);
