//! The twin of `shaders/geometry/link_ears.wgsl`.

use super::*;

kernel!(
    /// Gives a vertex with no neighbour the far corner of the face behind each of its own.
    fn link_ears<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        ring: InOut<PerLink<u32>>,
        shares: InOut<PerVertex<f32>>,
    ) {
        let mut lone = !shares.load(at).lt(1.0);
        if !lone.any() {
            return;
        }
        for link in rows.links(at) {
            lone = lone & ring.load(link).eq(at.index());
        }
        let mut count: Float<S> = at.zero();
        for link in rows.links(at) {
            let behind = across.gather_side(links.load(link));
            let other = lone.select(corners.gather_side(behind), ring.load(link).wide());
            let other = (lone & behind.eq(links.load(link))).select(at.index(), other);
            ring.store(link, other);
            count += (!other.eq(at.index())).keep(at.splat(1.0));
        }
        shares.store(at, count.max(1.0).recip());
    }
);
