//! The twin of `shaders/auto/place_planes.wgsl`.

use super::*;

kernel!(
    with corner, place_plane;
    /// Brings each plane to its face's centroid, and leaves its normal.
    fn place_planes<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        planes: InOut<PerFace<Float4>>,
        pushes: Seldom<Out<PerSide<Float4>>>,
    ) {
        let (facet, own) = (Facet::new(at, corners, positions), planes.load(at));
        planes.store(at, facet.place(at, own.xyz, noise.load_column(at, JITTER), own, pushes));
    }
);
