//! The twin of `shaders/auto/lower_spikes.wgsl`.

use super::*;

/// A vertex of a spike has at least so many neighbours on the ground.
const SURROUNDING: f32 = 3.0;
/// Around the tip of a cone or a corner the ground itself falls away. Around a spike, the walks that start on it fall
/// by less than this many edge lengths, and the spike is so many times taller than that.
const LEVEL_GROUND: f32 = 0.8;
const TALLER: f32 = 2.0;
/// In the ground's squared edge lengths. A wider foot belongs to a coarse part of the shape.
const WIDEST_FOOT: f32 = 3.0;
/// A spike may lean, which widens its squared foot by this share of its squared height.
const LEAN: f32 = 0.15;
/// In the ground's edge lengths, on a noisy mesh and on a clean one. Anything lower is left to the fit.
const LOWEST: [f32; 2] = [0.5, 1.5];
/// The mean square of the heights over the ground, in squares of their mean.
const FLAT_TOP: f32 = 1.1;

kernel!(
    /// Lowers the outer ring of each spike onto the ground beside it, and makes it ground.
    fn lower_spikes<S: Simd>(
        at: At<S, Vertices>,
        guide: Uniform<Guide>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        normals: In<PerVertex<Float4>>,
        walks: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        ground: Out<PerVertex<Float4>>,
        lowered: Out<PerVertex<Float4>>,
    ) {
        let (point, own) = (positions.load(at), walks.load(at));
        ground.store(at, own);
        lowered.store(at, point);
        if !own.w.lt(0.0).any() {
            return;
        }
        let (normal, mut walk): (Vec3<S>, Vec4<S>) = (unit_vector(normals.load(at).xyz), at.zero());
        let [mut depth, mut squares, mut foot, mut count] = [at.splat(0.0); 4];
        for link in rows.links(at) {
            let (theirs, edge) = (walks.gather(ring.load(link)), positions.gather(ring.load(link)).xyz - point.xyz);
            let (open, rise) = (theirs.w.gt(0.0), dot(edge, normal));
            walk += open.keep(theirs);
            depth += open.keep(rise);
            squares += open.keep(rise * rise);
            foot += open.keep(dot(edge, edge) - rise * rise);
            count += open.keep(at.splat(1.0));
        }
        let share = count.max(1.0).recip();
        let (walk, depth, foot) = (walk * share, depth * share, foot * share);
        let (edge, fall) = (walk.w.sqrt(), dot(walk.xyz, normal).abs());
        let level = fall.lt(LEVEL_GROUND * edge) & (squares * share).lt(FLAT_TOP * depth * depth);
        let tall = depth.abs().gt((TALLER * fall).max(between(LOWEST, at.splat(measures.clean)) * edge));
        let spike = own.w.lt(0.0)
            & !count.lt(SURROUNDING)
            & level
            & tall
            & !foot.gt(WIDEST_FOOT * walk.w + LEAN * squares * share);
        let direction = if guide.guided() { along_line(&guide, &measures, point.xyz, normal) } else { normal };
        ground.store(at, spike.select(walk, own));
        lowered.store(at, spike.select(vec4(direction.mul_add(measures.trust * depth, point.xyz), point.w), point));
    }
);
