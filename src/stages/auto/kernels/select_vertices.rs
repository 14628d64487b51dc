//! The twin of `shaders/auto/select_vertices.wgsl`.

use super::*;

/// The fit takes over between these shares of features nearby. It runs from a lower one, some rings farther out.
const TAKEOVER: [f32; 2] = [0.008, 0.08];
const MARGIN: f32 = 0.001;
/// The squared mean of the finest band's size, over its mean square, below which there are outliers. A normal
/// distribution has 0.64.
const OUTLIERS: f32 = 0.52;

kernel!(
    /// The fit's share in each vertex, in `filtered.w`, and the positions with those left out that it does not need.
    fn select_vertices<S: Simd>(
        at: At<S, Vertices>,
        measures: Uniform<Measures>,
        signs: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        filtered: InOut<PerVertex<Float4>>,
        selected: Out<PerVertex<Float4>>,
    ) {
        let (point, least) = (positions.load(at), least_fit(at, &measures));
        if least.first() >= 1.0 {
            filtered.store(at, point);
            return selected.store(at, point);
        }
        let Vec3 { x: features, y: mean, z: mean_square } = signs.load(at).xyz;
        let outliers = (OUTLIERS - mean.mul_add(mean, 0.01) / (mean_square + 0.01).max(0.01)).max(0.0);
        let need = outliers.mul_add(2.0, features);
        filtered.store(at, vec4(filtered.load(at).xyz, point.w * ramp(need, TAKEOVER).max(least)));
        selected.store(at, (need.gt(MARGIN) | least.gt(0.0)).keep(point));
    }
);
