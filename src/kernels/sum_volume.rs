//! The twin of `shaders/sum_volume.wgsl`.

use super::common::*;

kernel!(
    /// Sums the volume, its change, the volume of a shell as thick as the noise, and the faces on a border.
    fn sum_volume<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        noise: In<PerFace<f32, NOISE_COLUMNS>>,
        original: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        sums: Out<Sums<4>>,
    ) {
        let a = per_side!(|j| original.gather(corners.load_column(at, j)).xyz);
        let b = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let area_vector = cross(b[1] - b[0], b[2] - b[0]);
        let volume = dot(a[0], cross(a[1] - a[0], a[2] - a[0])) / 6.0;
        let shell = 0.5 * length(area_vector) * noise.load_column(at, JITTER);
        let open = per_side!(|j| face_of(across.load_column(at, j)).eq(at.index()));
        let counted = noise.load_column(at, SCALE).gt(0.0);
        sums.add(at, 0, counted.keep(volume));
        sums.add(at, 1, counted.keep(dot(b[0], area_vector) / 6.0 - volume));
        sums.add(at, 2, counted.keep(shell));
        sums.add(at, 3, (counted & (open[0] | open[1] | open[2])).keep(at.splat(1.0)));
    }
);
