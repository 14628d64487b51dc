//! The twin of `shaders/auto/measure_fans.wgsl`.

use super::*;

kernel!(
    with set_fan;
    /// What each vertex's faces show. `normals` takes their mean normal, and the level of its variance.
    fn measure_fans<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        rim: In<Rim>,
        filtered: In<PerFace<Float4>>,
        scan: In<PerVertex<Float4>>,
        positions: In<PerVertex<Float4>>,
        normals: Out<PerVertex<Float4>>,
        fans: Out<Fans>,
    ) {
        let (point, scanned, one) = (positions.load(at).xyz, scan.load(at), at.splat(1.0));
        let [mut sum, mut umbrella, mut pull]: [Vec3<S>; 3] = [at.zero(); 3];
        let [mut area, mut valence, mut spokes] = [at.splat(0.0); 3];
        for link in rows.links(at) {
            let ahead = positions.gather(rim.load_column(link, AHEAD)).xyz - point;
            let behind = positions.gather(rim.load_column(link, BEHIND)).xyz - point;
            let (vector, normal) = (cross(ahead, behind), filtered.gather(face_of(links.load(link))).xyz);
            let is_spoke = (!rim.load_column(link, SPOKE).eq(at.index())).keep(one);
            sum += vector;
            area += length(vector);
            umbrella = ahead.mul_add(is_spoke, umbrella);
            pull = normal.mul_add(dot(normal, ahead + behind), pull);
            valence += (!rim.load_column(link, AHEAD).eq(at.index())).keep(one);
            spokes += is_spoke;
        }
        let normal = sum / (area + 1e-18);
        let spread = level((1.0 - square(normal)).max(0.0), 1e-5);
        normals.store(at, vec4(normal, spread));
        fans.store_vec3(at, UP, normal);
        fans.store_vec3(at, UMBRELLA, umbrella / spokes.max(1.0));
        fans.store_vec3(at, OFFSET, scanned.xyz - point);
        fans.store_vec3(at, MISFIT, pull / (3.0 * valence.max(1.0)));
        fans.store_column(at, SPREAD, spread);
        fans.store_column(at, AREA, area);
        fans.store_column(at, SIZE, scanned.w);
        fans.store_column(at, VALENCE, valence);
        fans.store_column(at, SPOKES, spokes);
    }
);
