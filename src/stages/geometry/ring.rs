//! Each vertex's neighbours, and diffusion over them.

use super::Inputs;
use crate::schedule::*;

#[derive(Clone, Copy)]
pub(crate) struct Ring {
    rows: Buffer<Rows>,
    pub neighbours: Buffer<PerLink<u32>>,
    /// One over their number.
    pub shares: Buffer<PerVertex<f32>>,
    /// The less there is, the farther a diffusion reaches, and the more it rings.
    damping: f32,
}

impl Ring {
    /// `across` is the frame's adjacency.
    pub fn new(s: &mut Schedule, inputs: &Inputs, across: Buffer<PerSide<u32>>, damping: f32) -> Self {
        let (neighbours, shares) = (s.buffer(), s.buffer());
        s.link_vertices(inputs.rows, inputs.links, inputs.corners, across, neighbours, shares);
        Self { rows: inputs.rows, neighbours, shares, damping }
    }

    pub fn momentum(self, sweep: usize) -> f32 {
        sweep as f32 / (sweep as f32 + self.damping)
    }

    /// How many plain sweeps spread as far as so many accelerated ones.
    pub fn time(self, sweeps: usize) -> f32 {
        sweeps as f32 * (sweeps as f32 + self.damping) / (1.0 + self.damping)
    }

    /// Adds to `levels`, the values after 0, 1, 2... sweeps, until it has the one after `sweeps`. These are Gegenbauer
    /// polynomials of the mean over neighbours, whose reach grows with the sweeps and not with their square root.
    pub fn extend(self, s: &mut Schedule, levels: &mut Vec<Buffer<PerVertex<Float4>>>, sweeps: usize) {
        for k in levels.len() - 1..sweeps {
            let (momentum, next) = (self.momentum(k), s.buffer());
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
        self.taps(s, values, [sweeps])[0]
    }

    /// The values after each number of `sweeps`, which rise.
    pub fn taps<const N: usize>(
        self,
        s: &mut Schedule,
        values: Buffer<PerVertex<Float4>>,
        sweeps: [usize; N],
    ) -> [Buffer<PerVertex<Float4>>; N] {
        let mut levels = vec![values];
        self.extend(s, &mut levels, sweeps[N - 1]);
        sweeps.map(|k| levels[k])
    }
}
