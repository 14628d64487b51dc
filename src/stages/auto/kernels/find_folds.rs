//! The twin of `shaders/auto/find_folds.wgsl`.

use super::*;

/// Neighbours are folded if the cosine between their normals is below this, and lower than in the scan by the margin.
const FOLDED: f32 = -0.3;
const MARGIN: f32 = 0.2;
/// A face on a border has nothing beyond it to hold it, and soon swings through its neighbours.
const FOLDED_AT_BORDER: f32 = 0.0;

kernel!(
    /// Each face's normal, and how surely it is folded against a neighbour or, if `following`, touches a vertex that
    /// was taken back.
    fn find_folds<S: Simd>(
        at: At<S, Faces>,
        following: Constants<u32>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        original: In<PerFace<Float4>>,
        normals: In<PerFace<Float4>>,
        positions: In<PerVertex<Float4>>,
        folds: Out<PerFace<Float4>>,
    ) {
        let (scanned, own, mut fold) = (original.load(at), normals.load(at).xyz, at.splat(0.0));
        let others = per_side!(|j| face_of(across.load_column(at, j)));
        let open = per_side!(|j| others[j].eq(at.index()));
        let folded = (open[0] | open[1] | open[2]).select(at.splat(FOLDED_AT_BORDER), at.splat(FOLDED));
        let after = per_side!(|j| dot(own, normals.gather(others[j]).xyz));
        if after[0].min(after[1]).min(after[2]).lt(folded).any() {
            for j in 0..3 {
                let before = dot(scanned.xyz, original.gather(others[j]).xyz);
                fold = fold.max(((before - MARGIN).min(folded) - after[j]) / MARGIN);
            }
        }
        if *following != 0 {
            for j in 0..3 {
                fold = fold.max(positions.gather(corners.load_column(at, j)).w - 1.0);
            }
        }
        folds.store(at, vec4(own, scanned.w.gt(0.0).select(fold.min(1.0), at.splat(-1.0))));
    }
);
