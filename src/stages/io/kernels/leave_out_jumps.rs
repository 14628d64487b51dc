//! The twin of `shaders/io/leave_out_jumps.wgsl`.

use super::*;

/// A face that is so many times as deep as it is wide joins an outline to what lies behind it. No camera sees a
/// surface at that slant, 84°, and a Kinect's steps at 4 m are 7 pixels deep.
const JUMP: f32 = 10.0;

kernel!(
    with corner;
    /// Leaves out the faces that span a jump in depth along the vertices' lines.
    fn leave_out_jumps<S: Simd>(
        at: At<S, Faces>,
        guide: Uniform<Guide>,
        measures: Uniform<Measures>,
        corners: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: InOut<PerFace<Float4>>,
    ) {
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let line = line_of(&guide, &measures, (p[0] + p[1] + p[2]) / 3.0);
        let [mut deep, mut wide] = [at.splat(0.0); 2];
        for j in 0..3 {
            let edge = p[next(j)] - p[j];
            deep = deep.max(dot(edge, line).abs());
            wide = wide.max(length(cross(edge, line)));
        }
        normals.store(at, (!deep.gt(JUMP * wide)).keep(normals.load(at)));
    }
);
