//! The twin of `shaders/semi_sparse/project_faces.wgsl`.

use super::*;

kernel!(
    with corner;
    /// The vertex update's local step: where each face would have its corners, as a pull and a weight.
    fn project_faces<S: Simd>(
        at: At<S, Faces>,
        corners: In<PerSide<u32>>,
        normals: In<PerFace<Float4>>,
        positions: In<PerVertex<Float4>>,
        pulls: Out<PerSide<Float4>>,
    ) {
        let Vec4 { xyz: normal, w: area } = normals.load(at);
        let weight = area.gt(0.0).keep(at.splat(1.0));
        let p = per_side!(|j| positions.gather(corners.load_column(at, j)).xyz);
        let (a, b) = (p[1] - p[0], p[2] - p[0]);
        let centroid = (a + b) / 3.0;
        let spokes = [-1.0 * centroid, a - centroid, b - centroid];
        let mut pull = per_side!(|j| -dot(normal, spokes[j]) * normal);

        let facing = dot(cross(a, b), normal);
        let flipped = facing.lt(0.0);
        if flipped.any() {
            let u = per_side!(|j| spokes[j] + pull[j]);
            // The corners' scatter matrix in the plane has this trace, and the determinant facing² / 3.
            let trace = dot(u[0], u[0]) + dot(u[1], u[1]) + dot(u[2], u[2]);
            let ratio = facing / trace.max(1e-30);
            let gap = trace * (1.0 - ratio * ratio * (4.0 / 3.0)).max(1e-4).sqrt();
            pull = per_side!(|j| {
                let scattered = u[0] * dot(u[0], u[j]) + u[1] * dot(u[1], u[j]) + u[2] * dot(u[2], u[j]);
                let on_line = (scattered - 0.5 * (trace - gap) * u[j]) / gap.max(1e-30);
                flipped.select(on_line - spokes[j], pull[j])
            });
        }
        for j in 0..3 {
            pulls.store_column(at, j, vec4(pull[j], weight));
        }
    }
);
