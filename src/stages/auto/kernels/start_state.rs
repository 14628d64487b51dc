//! The twin of `shaders/auto/start_state.wgsl`.

use super::*;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Layers {
    spokes: Layer<8, 8>,
    start: Layer<8, STATE>,
}

kernel!(
    with set_state;
    /// Each vertex's first state, from the edges around it. These show how the mesh was made: by a grid, a scanner or a
    /// CAD program. `points` comes with the logarithm of an area, and leaves with the position and an edge length.
    fn start_state<S: Simd>(
        at: At<S, Vertices>,
        layers: Table<Layers>,
        rows: In<Rows>,
        links: In<PerLink<u32>>,
        across: In<PerSide<u32>>,
        rim: In<Rim>,
        normals: In<PerFace<Float4>>,
        positions: In<PerVertex<Float4>>,
        points: InOut<PerVertex<Float4>>,
        state: Out<State>,
    ) {
        let (point, size, zero) = (positions.load(at).xyz, (0.5 * points.load(at).w).max(-20.0).exp(), at.splat(0.0));
        let (mut sums, mut count) = ([zero; 8], zero);
        for link in rows.links(at) {
            let (face, j, end) = (face_of(links.load(link)), side_of(links.load(link)), rim.load_column(link, SPOKE));
            let (own, other) = (normals.gather(face), normals.gather(face_of(across.gather_column(face, previous(j)))));
            let (turn, both) = (square(own.xyz - other.xyz), own.w + other.w + 1e-18);
            let (unequal, length) = ((own.w - other.w) / both, square(positions.gather(end).xyz - point));
            let spoke = layers.spokes.apply(at, &[
                level(turn, 1e-6),
                turn,
                level(unequal * unequal, 1e-4),
                unequal * unequal,
                level((0.01 * length / both).min(HUGE), 1e-5),
                level((0.01 * length / (size * size)).min(HUGE), 1e-5),
            ]);
            let counted = (!end.eq(at.index())).keep(at.splat(1.0));
            for k in 0..8 {
                sums[k] = spoke[k].max(0.0).mul_add(counted, sums[k]);
            }
            count += counted;
        }
        let share = count.max(1.0).recip();
        for sum in &mut sums {
            *sum = *sum * share;
        }
        state.store_columns(at, layers.start.apply(at, &sums));
        points.store(at, vec4(point, size));
    }
);
