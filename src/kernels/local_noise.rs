//! The twin of `shaders/local_noise.wgsl`.

use super::common::*;

/// Shape grows from the finest band to the next by at least this, and noise by a whole step less.
const SHAPE_GROWTH: f32 = 3.6;
/// With no flat place near, as in a coarse model, nothing tells noise from shape.
const DOUBT: f32 = 0.0113;

kernel!(
    /// The noise variance and the squared edge length around each vertex.
    fn local_noise<S: Simd>(
        at: At<S, Vertices>,
        fine: In<PerVertex<Float4>>,
        coarse: In<PerVertex<Float4>>,
        local: Out<PerVertex<f32, LOCAL>>,
        ratios: Out<PerVertex<Float4>>,
    ) {
        let (Vec4 { xyz: sums, w: drawn }, bands) = (fine.load(at), coarse.load(at).xyz);
        let measured = bands.z;
        let noisiness = (SHAPE_GROWTH - (sums.y / sums.x.max(1e-30)).sqrt()).max(0.0).min(1.0);
        let odds = sums.z * sums.z / ((DOUBT + drawn) * (DOUBT + drawn));
        let mean = sums.x / sums.z.max(1e-30);
        let variance = noisiness * noisiness * mean * (odds * odds / (1.0 + odds * odds));
        // Noise lengthens edges.
        let squared_length = (measured - 2.0 * variance).max(0.3 * measured);
        local.store_column(at, VARIANCE, variance);
        local.store_column(at, SQUARED_LENGTH, squared_length);
        let finest = (mean + 1e-8 * measured).max(1e-30);
        let (third, fourth) = (bands.x.min(1e4 * finest) / finest, bands.y.min(1e4 * finest) / finest);
        ratios.store(at, vec4(vec3((variance / squared_length.max(1e-30)).sqrt(), third, fourth), at.zero()));
    }
);
