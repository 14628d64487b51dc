//! The twin of `shaders/survey/survey_vertices.wgsl`.

use super::*;

/// A riser's top is sought among so many faces, which keeps the two loops within a shader's limit.
const NEAREST: usize = 12;

kernel!(
    /// The edge length, the steps and the evidence of CAD, at each vertex.
    fn survey_vertices<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        ring: In<PerLink<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerFace<Float4>>,
        sides: In<PerSide<Float4>>,
        edge_means: Out<PerVertex<Float4>>,
        steps: Out<PerVertex<Float4>>,
    ) {
        let (own, one) = (positions.load(at).xyz, at.splat(1.0));
        let (mut tops, mut nearest): ([Vec3<S>; NEAREST], usize) = ([at.zero(); NEAREST], 0);
        let [mut squares, mut neighbours, mut faces] = [at.splat(0.0); 3];
        let [mut offset, mut upward, mut edge_mean, mut step]: [Vec3<S>; 4] = [at.zero(); 4];
        for link in rows.links(at) {
            let (other, normal) = (ring.load(link), normals.gather(face_of(links.load(link))));
            let edge = positions.gather(other).xyz - own;
            squares += dot(edge, edge);
            offset += edge;
            upward = normal.xyz.mul_add(normal.w, upward);
            neighbours += (!other.eq(at.index())).keep(one);
            faces += normal.w.gt(0.0).keep(one);
            if nearest < NEAREST {
                tops[nearest] = normal.xyz;
                nearest += 1;
            }
        }
        for link in rows.links(at) {
            let side = sides.gather_side(links.load(link));
            let (height, mut closest) = (side.w.max(0.0), one);
            for &top in &tops[..nearest] {
                // A dot product near 1 has too few digits for the back ends to agree on.
                closest = closest.min(dot(top - side.xyz, top - side.xyz));
            }
            let riser = (closest.lt(PARALLEL) & dot(side.xyz, side.xyz).gt(0.0)).keep(one);
            edge_mean += vec3(height, height * height, (-side.w).max(0.0));
            step += vec3(height.gt(0.0).keep(one), riser, riser * height * height);
        }
        let share = faces.max(1.0).recip();
        edge_means.store(
            at,
            vec4(vec3(neighbours / squares.max(1e-30), edge_mean.x * share, edge_mean.y * share), edge_mean.z * share),
        );
        steps.store(at, vec4(step * share, dot(offset, unit_vector(upward)) / neighbours.max(1.0)));
    }
);
