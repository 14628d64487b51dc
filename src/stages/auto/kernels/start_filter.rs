//! The twin of `shaders/auto/start_filter.wgsl`.

use super::*;

kernel!(
    /// Each vertex's unit normal, and in `w` the standard deviation of its noise.
    fn start_filter<S: Simd>(
        at: At<S, Vertices>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        face_normals: In<PerFace<Float4>>,
        bands: In<PerVertex<Float4>>,
        edge_means: In<PerVertex<Float4>>,
        normals: Out<PerVertex<Float4>>,
    ) {
        let mut sum = at.zero();
        for link in rows.links(at) {
            let normal = face_normals.gather(face_of(links.load(link)));
            sum = normal.xyz.mul_add(normal.w, sum);
        }
        let local = local_noise([bands.load(at); 3], [edge_means.load(at); 3]);
        let level = noise_level(&measures, local.levels, local.whiteness, local.cad_evidence);
        normals.store(at, vec4(unit_vector(sum), level * (local.edge / measures.unit).min(1e6)));
    }
);
