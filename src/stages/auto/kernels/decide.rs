//! The twin of `shaders/auto/decide.wgsl`.

use super::*;

kernel!(
    with bands_at, state_at, fan;
    /// Removes the share of each band that a vertex's state calls for. Along the surface, the vertex goes toward the
    /// middle of its ring and back toward the scan. Also gives what it tells its sides and faces, its step, and its
    /// vote on the gate.
    fn decide<S: Simd>(
        at: At<S, Vertices>,
        layer: Table<Layer<STATE, OUTPUTS>>,
        guide: Uniform<Guide>,
        measures: Uniform<Measures>,
        state: In<State>,
        bands: In<PerVertex<f32, BANDS>>,
        fans: In<Fans>,
        positions: In<PerVertex<Float4>>,
        moved: Out<PerVertex<Float4>>,
        for_sides: Out<ForSides>,
        for_faces: Out<ForFaces>,
        votes: Out<PerVertex<Float4>>,
    ) {
        let (outputs, mut lift) = (layer.apply(at, &(at, state)), at.splat(0.0));
        for k in 0..BANDS {
            lift = outputs[k].max(-2.0).min(2.0).mul_add(bands.load_column(at, k), lift);
        }
        for k in 0..2 {
            for_sides.store_column(at, k, from_four(&outputs[BANDS + 4 * k..]));
        }
        for_faces.store(at, from_four(&outputs[BANDS + SIDE..]));
        let [slide, back, step, vote] = four(from_four(&outputs[OUTPUTS - 4..]));
        votes.store(at, vec4(at.zero(), vote));

        let (point, up, valence) = (positions.load(at).xyz, fans.load_vec3(at, UP), fans.load_column(at, VALENCE));
        let slide = (valence - fans.load_column(at, SPOKES)).lt(0.5).keep(0.5 * sigmoid(4.0 * slide - 4.0));
        let along = fans.load_vec3(at, UMBRELLA) * slide + fans.load_vec3(at, OFFSET) * sigmoid(4.0 * back - 2.0);
        let lift = lift * fans.load_column(at, SIZE);
        let mut shift = up.mul_add(lift - dot(along, up), along);
        if guide.guided() {
            let line = line_of(&guide, &measures, point);
            shift = line * (lift * dot(line, up) / (dot(line, up) * dot(line, up)).max(GRAZING));
        }
        moved.store(at, vec4(point + shift, sigmoid(2.0 * step + 2.0) / valence.max(1.0)));
    }
);
