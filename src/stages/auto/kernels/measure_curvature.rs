//! The twin of `shaders/auto/measure_curvature.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::*;

/// How far, in roughnesses, a turn of the normal may stray from the predicted one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Outliers {
    /// Beyond this it is a crease, which adds no curvature and which curvature does not cross.
    /// Its logarithm, where the surface is carved and where it is sharp.
    pub crease: [f32; 2],
    /// Beyond this it adds less and less to the roughness.
    pub stray: f32,
    /// 1 / 2σ_e²: on a sharp surface a large turn is a crease, however rough the surface is.
    pub falloff: f32,
}

kernel!(
    with corner;
    /// Each face's curvature tensor and roughness, both times its area, and how freely they spread over each side.
    fn measure_curvature<S: Simd>(
        at: At<S, Faces>,
        outliers: Constants<Outliers>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        bends: InOut<PerFace<f32, BENDS>>,
        moments: Out<PerFace<Float4, 2>>,
        sides: Out<PerFace<f32, SIDES>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let edges = per_side!(|j| p[previous(j)] - p[next(j)]);
        sides.store_vec3(at, EDGES, edges[0]);
        sides.store_vec3(at, EDGES + 3, edges[1]);
        let normal = normals.load(at).xyz;
        let expected = bends.load_column(at, ROUGHNESS) + SMOOTHEST * noise.load_column(at, POWER);
        let (inverse, sharpness) = (expected.recip(), noise.load_column(at, SHARPNESS));
        let per_crease = inverse * (-between(outliers.crease, sharpness)).exp();
        let [mut diagonal, mut mixed]: [Vec3<S>; 2] = [at.zero(); 2];
        let [mut roughness, mut total_weight] = [at.splat(0.0); 2];
        for j in 0..3 {
            let other = face_of(across.load_column(at, j));
            let predicted = bends.load_vec3(at, 3 * j);
            let whole = normals.gather(other).xyz - normal;
            let surprise = whole - predicted;
            let squared = dot(surprise, surprise);
            let creased = (squared * per_crease).min(1e6);
            let w_e = (outliers.falloff * sharpness * dot(whole, whole)).falling_exp();
            let trust = (!other.eq(at.index())).keep(w_e / creased.mul_add(creased, 1.0));
            sides.store_column(at, j, SPREAD_RATE * trust);
            bends.store_vec3(at, 3 * j, whole);
            let weight = (1.0 + (squared * inverse * outliers.stray.recip()).min(1e6)).recip();
            roughness += weight * weight * squared;
            total_weight += weight * weight;
            let (turn, outward) = (surprise.mul_add(trust, predicted), fused_cross(edges[j], normal));
            diagonal = vec3(
                turn.x.mul_add(outward.x, diagonal.x),
                turn.y.mul_add(outward.y, diagonal.y),
                turn.z.mul_add(outward.z, diagonal.z),
            );
            mixed = vec3(
                turn.x.mul_add(outward.y, turn.y.mul_add(outward.x, mixed.x)),
                turn.x.mul_add(outward.z, turn.z.mul_add(outward.x, mixed.y)),
                turn.y.mul_add(outward.z, turn.z.mul_add(outward.y, mixed.z)),
            );
        }
        let scale = noise.load_column(at, SCALE);
        let area =
            dot(fused_cross(edges[0], edges[1]), normal).max(0.0) + 0.01 / scale.gt(0.0).select(scale, at.splat(1.0));
        moments.store_column(at, 0, vec4(diagonal, area));
        moments.store_column(at, 1, vec4(0.5 * mixed, area * roughness / total_weight));
    }
);
