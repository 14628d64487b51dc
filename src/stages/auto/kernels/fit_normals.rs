//! The twin of `shaders/auto/fit_normals.wgsl`.

use super::*;

kernel!(
    with corner, place_plane, set_equation;
    /// Sets up each normal's equation for the vertices as they stand, sweeps it once, and places the face's plane.
    fn fit_normals<S: Simd>(
        at: At<S, Faces>,
        momentum: Constants<f32>,
        corners: In<PerSide<u32>>,
        across: In<PerSide<u32>>,
        positions: In<PerVertex<Float4>>,
        terms: In<PerFace<f32, TERMS>>,
        planes: In<PerFace<Float4>>,
        earlier: InOut<PerFace<Float4>>,
        equations: Out<PerFace<f32, EQUATION>>,
        pushes: Seldom<Out<PerSide<Float4>>>,
    ) {
        let facet = Facet::new(at, corners, positions);
        let mut draws = facet.area_vector * terms.load_column(at, TERM_SCALE) - terms.load_vec3(at, BIAS);
        equations.store_vec3(at, TARGET, draws);
        equations.store_vec3(at, CENTROID, facet.centroid);
        let weights = terms.load_three(at, STIFFNESS);
        for j in 0..3 {
            draws = planes.gather(face_of(across.load_column(at, j))).xyz.mul_add(weights[j], draws);
            equations.store_column(at, STIFFNESS + j, weights[j]);
        }
        let own = planes.load(at);
        let normal = relax_normal(at, draws, weights[0] + weights[1] + weights[2], own.xyz, earlier, *momentum);
        earlier.store(at, facet.place(at, normal, terms.load_column(at, TERM_JITTER), own, pushes));
    }
);
