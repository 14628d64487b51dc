//! The twin of `shaders/geometry/narrow_links.wgsl`.

use super::*;

kernel!(
    /// Puts each link to a face that is left out on the padding.
    fn narrow_links<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        normals: In<PerFace<Float4>>,
        kept_links: Out<PerLink<u32>>,
    ) {
        let padding = id_of(at.zero::<Uint<S>>() + (at.sizes.faces - 1), 0);
        for link in rows.links(at) {
            let id = links.load(link);
            kept_links.store(link, normals.gather(face_of(id)).w.gt(0.0).select(id.wide(), padding));
        }
    }
);
