//! The twin of `shaders/auto/weigh_sides.wgsl`.

use super::*;

/// Which feature is the level of the turn between the two faces as they are.
pub(crate) const TURN: usize = 1;
/// What the corner opposite a side adds to each of its channels, where an end adds 1.
const APEX: [f32; SIDE] = [0.0, 0.0, 0.0, 0.0, 0.0, -2.0, -2.0, 3.0];
/// With a third, the filter would not damp a pattern that alternates.
const HEAVIEST: f32 = 0.3;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layers {
    pub hidden: Layer<SIDE_FEATURES, SIDE>,
    pub on_hidden: [f32; SIDE],
    pub on_features: [f32; SIDE_FEATURES],
    /// The first counts.
    pub bias: Float4,
}

kernel!(
    /// How much each face takes from the one across each side: the paper's w_e, set by the network.
    fn weigh_sides<S: Simd>(
        at: At<S, Faces>,
        layers: Table<Layers>,
        pace: Constants<Pace>,
        measures: Uniform<Measures>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        sides: In<SideFeatures>,
        for_sides: In<ForSides>,
        filtered: In<PerFace<Float4>>,
        vectors: In<PerFace<Float4>>,
        weights: Out<PerSide<f32>>,
    ) {
        let (own, guide, vertices) = (vectors.load(at), filtered.load(at).xyz, corners.load_three(at, 0));
        let normal = soft_unit(own.xyz, 1e-12);
        let misfit = level(square(guide - normal), 1e-4);
        let told = per_side!(|j| [
            four(for_sides.gather_column(vertices[j], 0)),
            four(for_sides.gather_column(vertices[j], 1))
        ]);
        for j in 0..3 {
            let other = face_of(across.load_column(at, j));
            let (theirs, their_guide) = (vectors.gather(other), filtered.gather(other).xyz);
            let features = [
                level(square(their_guide - guide), 1e-4),
                level(square(soft_unit(theirs.xyz, 1e-12) - normal), 1e-4),
                level(square(their_guide - normal), 1e-4),
                theirs.w,
                own.w,
                misfit,
                sides.load_column(at, SCANNED_TURNS + j),
                sides.load_column(at, LENGTHS + j),
            ];
            let (hidden, mut logit) = (layers.hidden.apply(at, &features), at.splat(layers.bias[0]));
            for k in 0..SIDE {
                let [apex, start, end] = per_side!(|i| told[(j + i) % 3][k / 4][k % 4]);
                let channel = (apex.mul_add(APEX[k], start + end) + hidden[k]).max(0.0);
                logit += channel.mul_add(layers.on_hidden[k], features[k] * layers.on_features[k]);
            }
            weights.store_column(at, j, HEAVIEST * pace.at(&measures) * sigmoid(2.0 * logit));
        }
    }
);
