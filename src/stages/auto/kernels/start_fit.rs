//! The twin of `shaders/auto/start_fit.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::*;

/// How a pass of the fit begins.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Start {
    /// The roughness that is assumed, over the noise's slope.
    pub roughness: f32,
    /// 1 if `bends` comes from an earlier pass, and 0 if it is yet to be written.
    pub remembered: f32,
}

kernel!(
    with corner;
    /// Starts a pass of the second-order fit. A face forgets what was found as far as it is not sharp.
    fn start_fit<S: Simd>(
        at: At<S, Faces>,
        start: Constants<Start>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        blurred: In<PerFace<Float4>>,
        noise: InOut<PerFace<f32, NOISE_COLUMNS>>,
        planes: InOut<PerFace<Float4>>,
        earlier: Out<PerFace<Float4>>,
        bends: InOut<PerFace<f32, BENDS>>,
    ) {
        let at_corners = per_side!(|j| positions.gather(corners.load_column(at, j)).w);
        let sharpness = (at_corners[0] + at_corners[1] + at_corners[2]) / 3.0;
        noise.store_column(at, SHARPNESS, sharpness);
        let (first, own) = (blurred.load(at).xyz, planes.load(at));
        let plane = vec4(unit_vector((own.xyz - first).mul_add(sharpness, first)), own.w);
        planes.store(at, plane);
        earlier.store(at, plane);
        let assumed = start.roughness * noise.load_column(at, POWER).sqrt();
        let remembered = at.splat(start.remembered).gt(0.0);
        for column in 0..ROUGHNESS {
            bends.store_column(at, column, remembered.keep(sharpness * bends.load_column(at, column)));
        }
        let mixed = mix(assumed.log(), bends.load_column(at, ROUGHNESS).max(1e-16).log(), sharpness).exp();
        bends.store_column(at, ROUGHNESS, remembered.select(mixed, assumed));
    }
);
