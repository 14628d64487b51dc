//! The twin of `shaders/remove_spikes.wgsl`.

use super::common::*;

/// The height, in standard deviations of the noise, from which a vertex may be a spike.
const OUTLYING: f32 = 4.0;
/// Next to a lone spike, heights are about this share of its own, and of the other sign.
const DIP: f32 = 0.2;
const LEEWAY: f32 = 0.17;

kernel!(
    /// Lowers lone outliers onto their neighbours, since the fits would keep them as corners.
    fn remove_spikes<S: Simd>(
        at: At<S, Vertices>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        local: In<PerVertex<f32, LOCAL>>,
        normals: In<PerVertex<Float4>>,
        heights: In<PerVertex<f32>>,
        positions: In<PerVertex<Float4>>,
        lowered: Out<PerVertex<Float4>>,
    ) {
        let [mut around, mut count] = [at.splat(0.0); 2];
        for link in rows.links(at) {
            let other = ring.load(link);
            around += (!other.eq(at.index())).keep(heights.gather(other));
            count += (!other.eq(at.index())).keep(at.splat(1.0));
        }
        let (height, point) = (heights.load(at), positions.load(at));
        let sigma = (local.load_column(at, VARIANCE) * noise_gain(&measures, 1.0)).sqrt();
        let outlying = (0.5 * (height.abs() / sigma.max(1e-6) - OUTLYING)).max(0.0).min(1.0);
        let dip = -around * height / (count.max(1.0) * height * height + 1e-20);
        let lone = (3.0 - (dip - DIP).abs() * (3.0 / LEEWAY)).max(0.0).min(1.0);
        let lowering = outlying * lone * height;
        lowered.store(at, vec4(point.xyz - lowering * normals.load(at).xyz, point.w));
    }
);
