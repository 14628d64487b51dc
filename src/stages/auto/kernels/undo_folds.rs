//! The twin of `shaders/auto/undo_folds.wgsl`.

use super::*;

/// The share by which the vertices around one that goes back follow it.
const TAPER: f32 = 0.3;
/// Sheets whose normals have a longer mean than this lie in one plane, and cannot cross.
const ALIGNED: f32 = 0.93;

kernel!(
    /// Moves the corners of folded faces halfway to the mean of their neighbours if `relaxing`, and else back to the
    /// scan. Where two borders touch at an angle, their sheets know nothing of each other and would cross, so that
    /// vertex goes all the way back. The `w` of a vertex that goes back is over 1, so that those around it follow in
    /// the next pass.
    fn undo_folds<S: Simd>(
        at: At<S, Vertices>,
        relaxing: Constants<u32>,
        guide: Uniform<Guide>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        ring: In<PerLink<u32>>,
        folds: In<PerFace<Float4>>,
        scan: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        unfolded: Out<PerVertex<Float4>>,
    ) {
        let (point, start, one) = (positions.load(at), scan.load(at), at.splat(1.0));
        let (mut around, mut facing): (Vec4<S>, Vec4<S>) = (at.zero(), at.zero());
        let [mut folded, mut borders] = [at.splat(0.0); 2];
        for link in rows.links(at) {
            let fold = folds.gather(face_of(links.load(link)));
            folded = folded.max(fold.w);
            facing += (!fold.w.lt(0.0)).keep(vec4(fold.xyz, one));
            borders += (!fold.w.lt(0.0) & ring.load(link).eq(at.index())).keep(one);
        }
        let mut moved = point.xyz - start.xyz;
        if *relaxing == 0 {
            let pinched = (borders - 2.0).abs().lt(0.5) & length(facing.xyz).lt(ALIGNED * facing.w);
            if guide.guided() {
                let line = line_of(&guide, &measures, start.xyz);
                moved = dot(moved, line) * line;
            }
            let kept = vec4(moved.mul_add(1.0 - 0.5 * folded, start.xyz), 1.0 + TAPER * folded);
            return unfolded.store(at, pinched.select(vec4(start.xyz, at.splat(2.0)), kept));
        }
        if !folded.gt(0.0).any() {
            return unfolded.store(at, point);
        }
        for link in rows.links(at) {
            // A long edge pulls no harder than one of the usual length.
            let edge = positions.gather(ring.load(link)).xyz - point.xyz;
            around += vec4(edge / (length(edge) / start.w).max(1.0), (!ring.load(link).eq(at.index())).keep(one));
        }
        let share = borders.lt(0.5).keep(0.5 * folded / around.w.max(1.0));
        unfolded.store(at, vec4(around.xyz.mul_add(share, point.xyz), point.w));
    }
);
