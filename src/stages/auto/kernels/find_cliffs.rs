//! The twin of `shaders/auto/find_cliffs.wgsl`.

use super::*;

/// A cliff rises by more than this slope, and so many noise levels at each end.
const SLOPE: f32 = 0.5;
const LEVELS: f32 = 1.5;

kernel!(
    /// Each vertex's neighbours, less those across a cliff. Also starts `walk_plateaus`.
    fn find_cliffs<S: Simd>(
        at: At<S, Vertices>,
        rows: In<Rows>,
        ring: In<PerLink<u32>>,
        positions: In<PerVertex<Float4>>,
        normals: In<PerVertex<Float4>>,
        vertex_noise: In<PerVertex<Float4>>,
        plateau: Out<PerLink<u32>>,
        walks: Out<PerVertex<Float4>>,
    ) {
        let (point, normal, level) =
            (positions.load(at).xyz, unit_vector(normals.load(at).xyz), vertex_noise.load(at).xyz.x);
        for link in rows.links(at) {
            let other = ring.load(link);
            let edge = positions.gather(other).xyz - point;
            let rise = dot(edge, unit_vector(unit_vector(normals.gather(other).xyz) + normal)).abs();
            let run = (dot(edge, edge) - rise * rise).max(0.0).sqrt();
            let cliff = rise.gt(SLOPE * run + LEVELS * (vertex_noise.gather(other).xyz.x + level));
            plateau.store(link, cliff.select(at.index(), other.wide()));
        }
        walks.store(at, vec4(point, at.zero()));
    }
);
