//! A round's first half: it splits the heights into bands, runs the network, and removes a share of each band.

use super::kernels::{Fans, State};
use super::weights::{Context, LISTENING, PERCEIVING, WEIGHTS, of_round};
use super::{Controls, Estimate, Scan, Vectors};
use crate::schedule::*;
use crate::stages::geometry::Inputs;

/// The sweeps after which each diffusion is read.
const NORMAL_TAPS: [usize; 3] = [1, 3, 6];
const HEIGHT_TAPS: [usize; 6] = [0, 1, 3, 6, 10, 16];
const CONTEXT_TAPS: [usize; 2] = [3, 14];

/// What a round leaves for the steps after it.
#[derive(Clone, Copy)]
pub(super) struct Decided {
    pub controls: Controls,
    /// On whether there is any noise.
    pub votes: Vectors<Vertices>,
    pub fans: Buffer<Fans>,
}

pub(super) fn remove_bands(
    s: &mut Schedule,
    scan: &Scan,
    estimate: &mut Estimate,
    state: Buffer<State>,
    round: usize,
) -> Decided {
    let weights = &WEIGHTS.rounds[round];
    let (Inputs { rows, links, guide, .. }, ring, measures) = (scan.surface.inputs, scan.ring, scan.surface.measures);
    s.phase = Phase::Normals;
    let (normals, fans, heights, features) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.measure_fans(rows, links, scan.rim, estimate.normals, scan.points, estimate.points, normals, fans);
    // The last tap only gives features, which a round that does not perceive has no use for.
    let farthest = NORMAL_TAPS[if PERCEIVING[round] > 0 { 2 } else { 1 }];
    let [near, middle, far] = ring.taps(s, normals, [NORMAL_TAPS[0], NORMAL_TAPS[1], farthest]);
    s.measure_heights(scan.told, measures, near, middle, far, state, fans, heights, features);

    let mut levels = vec![heights];
    for k in 0..HEIGHT_TAPS[5] {
        let (earlier, next) = (levels[k.saturating_sub(1)], s.buffer());
        s.integrate_heights(ring.momentum(k), rows, ring.neighbours, ring.shares, heights, earlier, levels[k], next);
        levels.push(next);
    }
    let ([a, b, c, d, e, f], bands) = (HEIGHT_TAPS.map(|k| levels[k]), s.buffer());
    s.mix_bands(&weights.bands, a, b, c, d, e, f, bands);

    for layers in of_round(&WEIGHTS.perceptions, PERCEIVING, round) {
        s.perceive(layers, bands, features, state);
    }
    for Context { tell, listen } in of_round(&WEIGHTS.contexts, LISTENING, round) {
        let (for_ring, for_all) = (s.buffer(), s.buffer());
        s.tell(tell, state, for_ring, for_all);
        let [nearer, farther] = ring.taps(s, for_all, CONTEXT_TAPS);
        s.listen(listen, rows, ring.neighbours, ring.shares, for_ring, nearer, farther, state);
    }

    let (moved, sides, faces, votes) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
    s.decide(&weights.decide, guide, measures, state, bands, fans, estimate.points, moved, sides, faces, votes);
    estimate.points = moved;
    Decided { controls: Controls { sides, faces }, votes, fans }
}
