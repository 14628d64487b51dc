//! The twin of `shaders/average_faces.wgsl`.

use super::common::*;

kernel!(
    /// The mean, at each vertex, of three values on its faces. The fourth is their weight, and gives its sum.
    fn average_faces<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        values: In<PerFace<Float4>>,
        means: Out<PerVertex<Float4>>,
    ) {
        let mut sum: Vec4<S> = at.zero();
        for link in rows.links(at) {
            let value = values.gather(face_of(links.load(link)));
            sum += vec4(value.w * value.xyz, value.w);
        }
        means.store(at, vec4(sum.xyz / sum.w.max(1e-30), sum.w));
    }
);
