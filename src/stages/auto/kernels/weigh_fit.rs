//! The twin of `shaders/auto/weigh_fit.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::*;

/// How the weights of a fit follow from the roughness z, which is measured in noise powers.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Weighting {
    /// The logarithm of a side's weight at z = 1 under white noise: where the surface is carved, and where it is sharp.
    pub stiffness: [f32; 2],
    /// The power of the noise's width that scales it, likewise.
    pub widening: [f32; 2],
    /// The power of z by which it falls, likewise.
    pub exponent: [f32; 2],
    /// What steps add to `stiffness` and to `exponent` on a carved surface.
    pub steps: [f32; 2],
    /// The squared surprise, in units of z, beyond which a side is a crease.
    pub crease: f32,
    /// How far a face's corners stand off its plane, over curvature times their squared distance. Among steps it is
    /// 0, as their curvature is not the shape's.
    pub bulge: f32,
}

/// No side counts for more than this many squared edge lengths.
const LONGEST: f32 = 25.0;

kernel!(
    with side_edge;
    /// The terms of one round of a fit: the weight and the predicted turn of each side, and the bulge of each face.
    fn weigh_fit<S: Simd>(
        at: At<S, Faces>,
        weighting: Constants<Weighting>,
        measures: Uniform<Measures>,
        across: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        sides: In<PerFace<f32, SIDES>>,
        half_turns: In<PerSide<Float4>>,
        bends: InOut<PerFace<f32, BENDS>>,
        terms: Out<PerFace<f32, TERMS>>,
        heights: Out<PerSide<f32>>,
    ) {
        let (per_power, scale) = (noise.load_column(at, POWER).recip(), noise.load_column(at, SCALE));
        let (log_width, sharpness) = (noise.load_column(at, LOG_WIDTH), noise.load_column(at, SHARPNESS));
        let Weighting { stiffness, widening, exponent, steps, crease, bulge } = *weighting;
        let stiffness = between([stiffness[0] + steps[0] * measures.stepped, stiffness[1]], sharpness);
        let stiffness = between(widening, sharpness).mul_add(log_width, stiffness);
        let exponent = between([exponent[0] + steps[1] * measures.stepped, exponent[1]], sharpness);
        let (a, b) = (sides.load_vec3(at, EDGES), sides.load_vec3(at, EDGES + 3));
        let lengths = [dot(a, a), dot(b, b), dot(a + b, a + b)];
        let (Vec4 { xyz: first, w: roughness }, second) =
            (half_turns.load_column(at, 0), half_turns.load_column(at, 1).xyz);
        let own = [first, second, -1.0 * first - second];

        let mut bias: Vec3<S> = at.zero();
        for j in 0..3 {
            let side = across.load_column(at, j);
            let theirs = half_turns.gather_side(side);
            let predicted = own[j] - theirs.xyz;
            let surprise = bends.load_vec3(at, 3 * j) - predicted;
            let z = (roughness + theirs.w).mul_add(0.5 * per_power, SMOOTHEST);
            let creased = (dot(surprise, surprise) * (per_power * crease.recip()) / z).min(1e6);
            let robust = z.log().mul_add(-exponent, stiffness).exp() / creased.mul_add(creased, 1.0);
            let weight = (!face_of(side).eq(at.index())).keep((lengths[j] * scale).min(LONGEST) * robust);
            bias = predicted.mul_add(weight, bias);
            terms.store_column(at, STIFFNESS + j, weight);
            bends.store_vec3(at, 3 * j, predicted);
        }
        bends.store_column(at, ROUGHNESS, roughness);

        // A corner is twice as far from the centroid as the middle of its side.
        let (bulge, middles) = (-4.0 * bulge * (1.0 - measures.stepped) * log_width.falling_exp(), to_middles(a, b));
        let rises = per_side!(|j| bulge * dot(own[j], middles[j]));
        let rises = per_side!(|j| rises[j] - (rises[0] + rises[1] + rises[2]) * (1.0 / 3.0));
        let tilt = fused_cross(a.mul_add(rises[0] - rises[2], b * (rises[1] - rises[2])), normals.load(at).xyz);
        terms.store_vec3(at, BIAS, tilt.mul_add(scale, bias));
        terms.store_column(at, TERM_SCALE, scale);
        terms.store_column(at, TERM_JITTER, noise.load_column(at, JITTER));
        heights.store_vec3(at, 0, vec3(rises[0], rises[1], rises[2]));
    }
);
