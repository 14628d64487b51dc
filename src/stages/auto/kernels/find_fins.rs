//! The twin of `shaders/auto/find_fins.wgsl`.

use super::*;

/// The length of a vertex's mean normal where its faces meet at 35°. Sharper wedges are rare in a machined part.
const CANCELLED: f32 = 0.3;

kernel!(
    /// Sets the `x` of each vertex's vote to 1 if its faces' area vectors cancel, both in the scan and now. The network
    /// has then taken it for the edge of a fin, and not for a fold. Sets the `y` to 1 if it is on no border.
    fn find_fins<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        ring: In<PerLink<u32>>,
        original: In<PerFace<Float4>>,
        normals: In<PerFace<Float4>>,
        votes: InOut<PerVertex<Float4>>,
    ) {
        let (mut scanned, mut now): (Vec4<S>, Vec4<S>) = (at.zero(), at.zero());
        let mut borders = at.splat(0.0);
        for link in rows.links(at) {
            let face = face_of(links.load(link));
            let (before, after) = (original.gather(face), normals.gather(face));
            scanned += vec4(before.xyz * before.w, before.w);
            now += vec4(after.xyz * after.w, after.w);
            borders += ring.load(link).eq(at.index()).keep(before.w);
        }
        let cancel = length(scanned.xyz).lt(CANCELLED * scanned.w) & length(now.xyz).lt(CANCELLED * now.w);
        let inner = !borders.gt(0.0);
        // They also cancel where three sheets meet.
        let fin = (cancel & inner).keep(at.splat(1.0));
        votes.store(at, vec4(vec3(fin, inner.keep(at.splat(1.0)), at.zero()), votes.load(at).w));
    }
);
