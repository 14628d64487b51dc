//! The twin of `shaders/weigh_bands.wgsl`.

use super::common::*;

/// The squared turn of the normal along an edge at which a vertex's say falls to a quarter.
const FLAT: f32 = 0.01;
const BORDER_SAY: f32 = 0.05;

kernel!(
    /// The terms of the local means that give the noise. Flat places have most say, as shape adds least there.
    fn weigh_bands<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerVertex<Float4>>,
        sides: In<PerVertex<Float4>>,
        powers: In<PerVertex<Float4>>,
        fine: Out<PerVertex<Float4>>,
        coarse: Out<PerVertex<Float4>>,
    ) {
        let (point, normal) = (positions.load(at).xyz, normals.load(at).xyz);
        let [mut squared_length, mut turn, mut count] = [at.splat(0.0); 3];
        for link in rows.links(at) {
            let other = ring.load(link);
            let (edge, difference) = (positions.gather(other).xyz - point, normals.gather(other).xyz - normal);
            squared_length += dot(edge, edge);
            turn += dot(difference, difference);
            count += (!other.eq(at.index())).keep(at.splat(1.0));
        }
        let share = count.max(1.0).recip();
        let flatness = (1.0 + turn * share / FLAT).recip();
        let side = sides.load(at).xyz;
        let say = count.min(1.0) * flatness * flatness * side.y.gt(0.0).select(at.splat(BORDER_SAY), at.splat(1.0));
        let power = powers.load(at);
        fine.store(at, vec4(vec3(say * power.w, say * power.xyz.z, say), side.x));
        coarse.store(at, vec4(vec3(power.xyz.y, power.xyz.x, squared_length * share), at.zero()));
    }
);
