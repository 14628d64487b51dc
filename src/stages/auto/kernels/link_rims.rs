//! The twin of `shaders/auto/link_rims.wgsl`.

use super::*;

kernel!(
    /// Each vertex's rim, and the logarithm of twice the mean area of its faces.
    fn link_rims<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        corners: In<PerSide<u32>>,
        ring: In<PerLink<u32>>,
        normals: In<PerFace<Float4>>,
        rim: Out<Rim>,
        areas: Out<PerVertex<Float4>>,
    ) {
        let [mut area, mut valence] = [at.splat(0.0); 2];
        for link in rows.links(at) {
            let (face, j) = (face_of(links.load(link)), side_of(links.load(link)));
            let own_area = normals.gather(face).w;
            let valid = own_area.gt(0.0);
            rim.store_column(link, AHEAD, valid.select(corners.gather_column(face, next(j)), at.index()));
            rim.store_column(link, BEHIND, valid.select(corners.gather_column(face, previous(j)), at.index()));
            rim.store_column(link, SPOKE, ring.load(link).wide());
            area += own_area;
            valence += valid.keep(at.splat(1.0));
        }
        areas.store(at, vec4(at.zero(), (2.0 * area / valence.max(1.0) + 1e-18).log()));
    }
);
