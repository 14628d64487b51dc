//! The twin of `shaders/auto/perceive.wgsl`.

use super::*;

const INPUTS: usize = BANDS + VERTEX_FEATURES + STATE;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layers {
    hidden: Layer<INPUTS, STATE>,
    change: Layer<STATE, STATE>,
}

kernel!(
    with bands_at, state_at, set_state, update_state;
    /// Takes the levels of the bands and the features into each vertex's state.
    fn perceive<S: Simd>(
        at: At<S, Vertices>,
        layers: Table<Layers>,
        bands: In<PerVertex<f32, BANDS>>,
        features: In<PerVertex<f32, VERTEX_FEATURES>>,
        state: InOut<State>,
    ) {
        let mut levels = [at.splat(0.0); BANDS];
        for k in 0..BANDS {
            levels[k] = level(bands.load_column(at, k) * bands.load_column(at, k), 2e-5);
        }
        update_state(at, &layers.hidden, &layers.change, (&levels, &(at, features)), state);
    }
);
