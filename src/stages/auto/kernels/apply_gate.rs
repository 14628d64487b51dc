//! The twin of `shaders/auto/apply_gate.wgsl`.

use super::*;

/// In standard deviations. It leaves room for spikes.
const FARTHEST: f32 = 20.0;
/// The sheets of a fin nearly touch, so that a small move makes them cross. Near its edge, moves are shortened by so
/// many edge lengths. The reach is one over the share of vertices on such an edge from which that holds in full.
const FIN_HOLD: f32 = 0.5;
const FIN_REACH: f32 = 30.0;
/// Cracks in an export leave scraps that are all border, and too small to show whether they have noise. This is one over
/// the share of inner vertices, near a vertex or both other corners of one of its faces, from which it moves in full.
const INNER_REACH: f32 = 30.0;

kernel!(
    with fan;
    /// Keeps the share of each move that the votes around the vertex allow, which is exactly none on a clean surface. A
    /// given level of noise bounds the move too.
    fn apply_gate<S: Simd>(
        at: At<S, Vertices>,
        told: Constants<u32>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        rim: In<Rim>,
        scan: In<PerVertex<Float4>>,
        votes: In<PerVertex<Float4>>,
        fans: In<Fans>,
        positions: InOut<PerVertex<Float4>>,
    ) {
        let (Vec4 { xyz: start, w: size }, vote) = (scan.load(at), votes.load(at));
        let moved = positions.load(at).xyz - start;
        let moved = in_range(moved).keep(moved);
        let inverse_length = (square(moved) + 1e-24).inverse_sqrt();
        let held = FIN_HOLD * size * saturate(FIN_REACH * vote.xyz.x);
        let mut gate = saturate(vote.w.mul_add(2.0, 1.2)) * saturate(1.0 - held * inverse_length);
        let mut inner = vote.xyz.y;
        for link in rows.links(at) {
            let [ahead, behind] = [rim.load_column(link, AHEAD), rim.load_column(link, BEHIND)];
            inner = inner.max(votes.gather(ahead).xyz.y.min(votes.gather(behind).xyz.y));
        }
        gate = gate * saturate(INNER_REACH * inner);
        if *told != 0 {
            gate = gate.min(FARTHEST * measures.noise * inverse_length);
        }
        positions.store(at, vec4(moved.mul_add(gate, start), fans.load_column(at, VALENCE).max(1.0).recip()));
    }
);
