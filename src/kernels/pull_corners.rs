//! The twin of `shaders/pull_corners.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::common::*;

/// What varies between the sweeps of a fit.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Pull {
    /// Scales the weight of the scanned positions.
    pub anchor: f32,
    /// How far from folding a face is kept, in proportion to the noise.
    pub clearance: f32,
}

/// How hard a face that is too thin pushes.
const UNFOLDING: f32 = 3.5;
/// The doubled area, over the sum of the squared sides, that never needs more. Equilateral is 0.29.
const WELL_SHAPED: f32 = 0.25;

kernel!(
    /// Pulls each corner along its face's filtered normal, onto the curved surface. `w` is the anchor's weight.
    fn pull_corners<S: Simd>(
        at: At<S, Faces>,
        pull: Constants<Pull>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        terms: In<PerFace<f32, TERMS>>,
        pulls: Out<PerSide<Float4>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let edges = per_side!(|j| p[previous(j)] - p[next(j)]);
        let normal = normals.load(at).xyz;
        let rises = per_side!(|j| dot(normal, edges[j]));
        let (first, second) = (terms.load_column(at, HEIGHTS), terms.load_column(at, HEIGHTS + 1));
        let wanted = [first, second, -first - second];
        let lifts = per_side!(|j| wanted[j].mul_add(1.5, 0.5 * (rises[previous(j)] - rises[next(j)])));

        let in_plane = per_side!(|j| dot(edges[j], edges[j]) - rises[j] * rises[j]);
        let sides = (in_plane[0] + in_plane[1] + in_plane[2]).max(1e-20);
        let safe = (WELL_SHAPED * sides).min(pull.clearance * noise.load_column(at, JITTER) * sides.sqrt());
        let shortfall = safe - dot(cross(edges[0], edges[1]), normal);
        let anchor = pull.anchor * terms.load_column(at, ANCHOR_WEIGHT);
        let counted = anchor.gt(0.0).keep(normal);
        let mut forces = per_side!(|j| lifts[j] * counted);
        if shortfall.gt(0.0).any() {
            let push = UNFOLDING * (shortfall / sides).max(0.0).min(1.0);
            forces = per_side!(|j| cross(counted, edges[j]).mul_add(push, forces[j]));
        }
        for j in 0..3 {
            pulls.store_column(at, j, vec4(forces[j], anchor));
        }
    }
);
