//! The twin of `shaders/auto/fit_vertices.wgsl`.

use super::*;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sweep {
    /// In steps of a plain Jacobi sweep.
    pub length: f32,
    pub momentum: f32,
    pub pace: Pace,
}

kernel!(
    /// A Jacobi sweep with momentum: each vertex goes toward the planes through its faces' centroids, by the step in
    /// its `w`. It keeps to its line if it has one.
    fn fit_vertices<S: Simd>(
        at: At<S, Vertices>,
        sweep: Constants<Sweep>,
        guide: Uniform<Guide>,
        measures: Uniform<Measures>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        rim: In<Rim>,
        normals: In<PerFace<Float4>>,
        earlier: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        moved: Out<PerVertex<Float4>>,
    ) {
        let (point, doubled) = (positions.load(at), positions.load_quads(at, 0) * 2.0);
        let mut pull: Vec3<S> = at.zero();
        for link in rows.links(at) {
            let [ahead, behind] = [rim.load_column(link, AHEAD), rim.load_column(link, BEHIND)];
            let way = (positions.gather_quads(ahead, 0) + positions.gather_quads(behind, 0) - doubled).components().xyz;
            let normal = normals.gather(face_of(links.load(link))).xyz;
            pull = normal.mul_add(dot(normal, way), pull);
        }
        if guide.guided() {
            let (line, [mut facing, mut faces]) = (line_of(&guide, &measures, point.xyz), [at.splat(0.0); 2]);
            for link in rows.links(at) {
                let normal = normals.gather(face_of(links.load(link))).xyz;
                facing += dot(normal, line) * dot(normal, line);
                faces += square(normal);
            }
            pull = line * (dot(pull, line) / (facing / faces.max(1e-6)).max(GRAZING));
        }
        let step = point.w * (sweep.length * sweep.pace.at(&measures) / 3.0);
        let shift = (point.xyz - earlier.load(at).xyz).mul_add(sweep.momentum, pull * step);
        moved.store(at, vec4(point.xyz + shift, point.w));
    }
);
