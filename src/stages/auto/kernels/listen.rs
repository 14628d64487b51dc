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
        let [mut from_ring, mut from_beyond] = [[at.splat(0.0); 8]; 2];
        for k in 0..2 {
            let mean = ring_mean(at, rows, ring, shares, for_ring, k as u32).components();
            from_ring[4 * k..][..4].copy_from_slice(&four(mean));
            from_beyond[4 * k..][..4].copy_from_slice(&four([nearer, farther][k].load(at)));
        }
        update_state(at, &layers.hidden, &layers.change, (&from_ring, &from_beyond), state);
    }
);
