//! The twin of `shaders/auto/perceive.wgsl`.

use super::*;

const INPUTS: usize = BANDS + VERTEX_FEATURES + STATE;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layers {
    hidden: Layer<INPUTS, STATE>,
    change: Layer<STATE, STATE>,
    tell: Layer<STATE, 12>,
}

kernel!(
    with bands_at, state_at, set_state, update_state;
    /// Takes the levels of the bands and the features into each vertex's state, and gives what it has to tell its ring
    /// and the vertices beyond.
    fn perceive<S: Simd>(
        at: At<S, Vertices>,
        layers: Table<Layers>,
        bands: In<PerVertex<f32, BANDS>>,
        features: In<PerVertex<f32, VERTEX_FEATURES>>,
        state: InOut<State>,
        for_ring: Out<PerVertex<Float4, 2>>,
        for_all: Out<PerVertex<Float4>>,
    ) {
        let mut inputs = [at.splat(0.0); INPUTS];
        for k in 0..BANDS {
            inputs[k] = level(bands.load_column(at, k) * bands.load_column(at, k), 2e-5);
        }
        for k in 0..VERTEX_FEATURES {
            inputs[BANDS + k] = features.load_column(at, k);
        }
        let told = layers.tell.apply(&update_state(at, &layers.hidden, &layers.change, &mut inputs, state));
        for_ring.store_column(at, 0, from_four(&told[0..]));
        for_ring.store_column(at, 1, from_four(&told[4..]));
        for_all.store(at, from_four(&told[8..]));
    }
);
