//! Each vertex's neighbours, and diffusion over them.

use super::Inputs;
use crate::schedule::*;

/// The momentum of sweep `k` is `k / (k + DAMPING)`. With less, the kernel would ring.
const DAMPING: f32 = 12.0;

#[derive(Clone, Copy)]
pub(crate) struct Ring {
    rows: Buffer<Rows>,
    pub neighbours: Buffer<PerLink<u32>>,
    /// One over their number.
    pub shares: Buffer<PerVertex<f32>>,
}

impl Ring {
    /// `across` is the frame's adjacency.
    pub fn new(s: &mut Schedule, inputs: &Inputs, across: Buffer<PerSide<u32>>) -> Self {
        let (neighbours, shares) = (s.buffer(), s.buffer());
        s.link_vertices(inputs.rows, inputs.links, inputs.corners, across, neighbours, shares);
        Self { rows: inputs.rows, neighbours, shares }
    }

    /// As [`new`](Self::new), but the tips of ears, whose edges are all borders, follow the surface behind them.
    pub fn with_ears(s: &mut Schedule, inputs: &Inputs, across: Buffer<PerSide<u32>>) -> Self {
        let ring = Self::new(s, inputs, across);
        s.link_ears(inputs.rows, inputs.links, inputs.corners, across, ring.neighbours, ring.shares);
        ring
    }

    /// How many plain sweeps spread as far as so many accelerated ones.
    pub fn time(sweeps: usize) -> f32 {
        sweeps as f32 * (sweeps as f32 + DAMPING) / (1.0 + DAMPING)
    }

    /// Adds to `levels`, the values after 0, 1, 2... sweeps, until it has the one after `sweeps`. These are Gegenbauer
    /// polynomials of the mean over neighbours, whose reach grows with the sweeps and not with their square root.
    pub fn extend(self, s: &mut Schedule, levels: &mut Vec<Buffer<PerVertex<Float4>>>, sweeps: usize) {
        for k in levels.len() - 1..sweeps {
            let (momentum, next) = (k as f32 / (k as f32 + DAMPING), s.buffer());
            let earlier = levels[k.saturating_sub(1)];
            s.diffuse_vertices(momentum, self.rows, self.neighbours, self.shares, earlier, levels[k], next);
            levels.push(next);
        }
    }

    pub fn diffuse(
        self,
        s: &mut Schedule,
        values: Buffer<PerVertex<Float4>>,
        sweeps: usize,
    ) -> Buffer<PerVertex<Float4>> {
        let mut levels = vec![values];
        self.extend(s, &mut levels, sweeps);
        levels[sweeps]
    }
}
