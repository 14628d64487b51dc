//! The twin of `shaders/auto/listen.wgsl`.

use super::*;

const INPUTS: usize = 16 + STATE;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layers {
    hidden: Layer<INPUTS, STATE>,
    change: Layer<STATE, STATE>,
}

kernel!(
    with state_at, set_state, update_state;
    /// Takes what its ring and the vertices beyond have told it into each vertex's state.
    fn listen<S: Simd>(
        at: At<S, Vertices>,
        layers: Table<Layers>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        shares: In<PerVertex<f32>>,
        for_ring: In<PerVertex<Float4, 2>>,
        nearer: In<PerVertex<Float4>>,
        farther: In<PerVertex<Float4>>,
        state: InOut<State>,
    ) {
        let mut inputs = [at.splat(0.0); INPUTS];
        for k in 0..2 {
            inputs[4 * k..][..4].copy_from_slice(&four(ring_mean(at, rows, ring, shares, for_ring, k as u32).components()));
        }
        inputs[8..12].copy_from_slice(&four(nearer.load(at)));
        inputs[12..16].copy_from_slice(&four(farther.load(at)));
        update_state(at, &layers.hidden, &layers.change, &mut inputs, state);
    }
);
