//! The twin of `shaders/survey/survey_noise.wgsl`.

use super::*;

kernel!(
    /// Counts the tile's own faces by each band's level, and sums their steps, whiteness and evidence of CAD.
    fn survey_noise<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        bands: In<PerVertex<Float4>>,
        edge_means: In<PerVertex<Float4>>,
        coarse: In<PerVertex<Float4>>,
        histograms: Out<Histograms>,
        sums: Out<Sums<8>>,
    ) {
        let owned = at.index().lt(at.sizes.owned_faces);
        if !owned.any() {
            return;
        }
        let vertices = corners.load_three(at, 0);
        let local =
            local_noise(per_side!(|j| bands.gather(vertices[j])), per_side!(|j| edge_means.gather(vertices[j])));
        let open = per_side!(|j| face_of(across.load_column(at, j)).eq(at.index()));
        let lone = open[0] & open[1] & open[2];
        let whole = (coarse.gather(vertices[0]) + coarse.gather(vertices[1]) + coarse.gather(vertices[2]))
            * at.splat(1.0 / 3.0);
        let (xyz, w) = (local.levels, whole.w.max(0.0) * local.edge);
        for (band, level) in [xyz.x, xyz.y, xyz.z, w].into_iter().enumerate() {
            let bin = (level.to_bits() >> BIN_SHIFT).max(FIRST_BIN).min(LAST_BIN) - FIRST_BIN;
            let bin = lone.select(at.zero::<Uint<S>>() + LONE_BIN, bin);
            histograms.count(at, bin + (band * HISTOGRAM) as u32, owned);
        }
        for (column, value) in
            [whole.xyz.x, whole.xyz.y, whole.xyz.z, local.whiteness, local.cad_evidence].into_iter().enumerate()
        {
            sums.add(at, column, (owned & !lone).keep(value));
        }
    }
);
