//! Lowers spikes onto the surface around them, since the fit would keep them as features.

use crate::schedule::*;
use crate::stages::geometry::{Inputs, Ring, Surface};

/// The steps of the walks that tell a spike's top from the ground.
const STEPS: u32 = 12;
/// A walk on the ground ends about as many squared edge lengths away as it has steps. On a spike four vertices wide it
/// gets less than this share as far.
const FAR: f32 = 0.45;
/// The rings of a spike that are lowered, from the outside in.
const RINGS: u32 = 4;
/// The sweeps that give a spike the normal of the ground around it.
const NORMAL_SWEEPS: usize = 6;

/// Returns the new positions. `vertex_noise` is from `face_noise`.
pub(super) fn lower_spikes(
    s: &mut Schedule,
    surface: &Surface,
    ring: Ring,
    vertex_noise: Buffer<PerVertex<Float4>>,
) -> Buffer<PerVertex<Float4>> {
    let Surface { inputs: Inputs { rows, links, guide, .. }, measures, mut positions, .. } = *surface;
    let (upward, plateau, mut walks) = (s.buffer(), s.buffer(), s.buffer());
    s.vertex_normals(rows, links, surface.normals, upward);
    let upward = ring.diffuse(s, upward, NORMAL_SWEEPS);
    s.find_cliffs(rows, ring.neighbours, positions, upward, vertex_noise, plateau, walks);
    for step in 1..=STEPS {
        let (far, longer) = (if step == STEPS { FAR * STEPS as f32 } else { 0.0 }, s.buffer());
        s.walk_plateaus(far, rows, plateau, positions, vertex_noise, walks, longer);
        walks = longer;
    }
    for _ in 0..RINGS {
        let (ground, lowered) = (s.buffer(), s.buffer());
        s.lower_spikes(guide, measures, rows, ring.neighbours, upward, walks, positions, ground, lowered);
        (walks, positions) = (ground, lowered);
    }
    positions
}
