//! The twin of `shaders/geometry/link_vertices.wgsl`.

use super::*;

kernel!(
    /// Each vertex's neighbours along the edges that have two faces. Other links name the vertex itself.
    /// `shares` is one over their number.
    fn link_vertices<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        ring: Out<PerLink<u32>>,
        shares: Out<PerVertex<f32>>,
    ) {
        let mut count: Float<S> = at.zero();
        for link in rows.links(at) {
            let (face, j) = (face_of(links.load(link)), side_of(links.load(link)));
            let open = face_of(across.gather_column(face, previous(j))).eq(face);
            ring.store(link, open.select(at.index(), corners.gather_column(face, next(j))));
            count += (!open).keep(at.splat(1.0));
        }
        shares.store(at, count.max(1.0).recip());
    }
);
