//! The twin of `shaders/auto/tell.wgsl`.

use super::*;

kernel!(
    with state_at;
    /// What each vertex has to tell its ring, and the vertices beyond.
    fn tell<S: Simd>(
        at: At<S, Vertices>,
        layer: Table<Layer<STATE, 12>>,
        state: In<State>,
        for_ring: Out<PerVertex<Float4, 2>>,
        for_all: Out<PerVertex<Float4>>,
    ) {
        let told = layer.apply(at, &(at, state));
        for_ring.store_column(at, 0, from_four(&told[0..]));
        for_ring.store_column(at, 1, from_four(&told[4..]));
        for_all.store(at, from_four(&told[8..]));
    }
);
