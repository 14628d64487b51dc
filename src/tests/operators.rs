//! The kernels of the published method against the oracle.

use bytemuck::cast_slice;
use nalgebra::DMatrix;

use super::oracle::{self, Oracle};
use super::shapes::{Point, Shape, gaussian};
use crate::cpu::Machine;
use crate::schedule::{Argument, BufferId, cell};
use crate::stages::semi_sparse::kernels::{DUAL_P, DUAL_Q, DUALS, MATRIX, STENCIL};
use crate::tiles::Frame;
use crate::topology::Tiling;
use crate::{Backend, Denoiser, Method, Options, Topology};

/// A small mesh, closed or open, whose noise is strong enough to fold it.
fn crumpled(seed: u64) -> Shape {
    let mut shape = if seed.is_multiple_of(2) { Shape::roof(7, 0.0) } else { Shape::ring(120, 0.0) };
    shape.positions.iter_mut().enumerate().for_each(|(i, x)| *x += 0.3 * gaussian(seed, i));
    shape.shuffled(seed).0
}

fn options(method: Method, iterations: u32) -> Options {
    let [lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l] = [1.3, 0.4, 0.3, 0.9, 0.25, 0.8, 1.1].map(Some);
    Options {
        method,
        lambda,
        rho1,
        rho2,
        sigma_e,
        sigma_l,
        alpha: alpha.filter(|_| method != Method::Ho),
        beta: beta.filter(|_| method != Method::Tv),
        iterations: Some(iterations),
        cg_steps: Some(3),
        vertex_iterations: Some(3),
        keep_normals: true,
        ..Options::default()
    }
}

#[test]
fn admm_steps_and_the_vertex_update_match_the_oracle() {
    let mut inverted = 0;
    for denoiser in [Backend::Cpu, Backend::Gpu].map(|backend| Denoiser::new(backend, None).unwrap()) {
        for (seed, method) in (0..6).zip([Method::SemiSparse, Method::Tv, Method::Ho].into_iter().cycle()) {
            for iterations in [1, 2, 6] {
                let shape = crumpled(seed);
                let denoised =
                    denoiser.denoise(&shape.positions, &shape.triangles, &options(method, iterations)).unwrap();
                let expected = Oracle::new(&shape).filter(&denoised.report.parameters);
                let normals = DMatrix::from_row_slice(expected.nrows(), 3, &denoised.normals.unwrap()).cast::<f64>();
                assert!((normals - &expected).amax() < 5e-5, "{method:?} {iterations} {:?}", denoised.report.backend);
                let (moved, folds) = oracle::update_vertices(&shape, &expected, 3);
                assert!(moved.rms_to(&shape.with_positions(&denoised.positions)) < 5e-5, "{method:?} {iterations}");
                inverted += folds;
            }
        }
    }
    assert!(inverted > 20, "the meshes must exercise the projection onto a line");
}

/// The twins on one mesh, stopped before their first iteration, with thresholds so high that P = Q = 0.
struct Bench<'a> {
    frame: &'a Frame<'a>,
    machine: Machine<'a>,
    /// The caller's index of each face.
    triangles: Vec<usize>,
    across: Vec<u32>,
}

impl Bench<'_> {
    fn with(shape: &Shape, test: impl FnOnce(Bench, Oracle, crate::Parameters)) {
        let options = Options { alpha: Some(1e6), beta: Some(1e6), ..options(Method::SemiSparse, 1) };
        let topology = Topology::new(shape.vertex_count(), &shape.triangles).unwrap();
        let frame = Frame::new(&topology, &shape.positions, &options).unwrap();
        let (tile, mut machine) = (frame.tile(Tiling::WHOLE, 0), Machine::new(&frame.program.schedule, false));
        tile.load(&frame.program, &mut machine);
        let triangles = tile.patch.triangles.iter().map(|&triangle| triangle as usize).collect();
        let mut bench = Bench { frame: &frame, machine, triangles, across: tile.patch.across.clone() };
        (0..bench.step("cg_residual")).for_each(|step| bench.machine.run(step));
        let parameters = frame.program.outcome.chosen(|id| bench.machine.read(id)).0;
        test(bench, Oracle::new(shape), parameters);
    }

    fn step(&self, kernel: &str) -> usize {
        self.frame.program.schedule.steps().iter().position(|step| step.kernel.name == kernel).unwrap()
    }

    fn buffer(&self, kernel: &str, binding: usize) -> BufferId {
        match self.frame.program.schedule.steps()[self.step(kernel)].arguments[binding] {
            Argument::Buffer(id) => id,
            Argument::Constants(_) | Argument::Table(_) => unreachable!(),
        }
    }

    fn floats(&self, kernel: &str, binding: usize) -> Vec<f64> {
        self.machine.read(self.buffer(kernel, binding)).iter().map(|&bits| f32::from_bits(bits).into()).collect()
    }

    /// Runs `admm_shrink` on the normals `x` and the multipliers `z`, given for each face and column of the state.
    /// It leaves D x + z and D² x + z as the new multipliers, and minus their adjoints in the next right-hand side.
    fn shrink(&mut self, x: impl Fn(usize) -> Point, z: impl Fn(usize, usize) -> f64) {
        let faces = 0..self.triangles.len();
        let normals: Vec<[f32; 4]> = faces.clone().map(|face| x(face).push(0.0).cast().into()).collect();
        let mut duals = vec![1f32; self.floats("admm_shrink", 7).len()];
        faces.for_each(|face| {
            (0..DUAL_Q + 9).for_each(|column| duals[cell(face, column, DUALS)] = z(face, column) as f32)
        });
        self.machine.write(self.buffer("admm_shrink", 5), cast_slice(&normals));
        self.machine.write(self.buffer("admm_shrink", 7), cast_slice(&duals));
        self.machine.run(self.step("admm_shrink"));
    }
}

#[test]
fn the_system_matrix_matches_the_oracle() {
    for seed in 0..8 {
        Bench::with(&crumpled(seed), |bench, oracle, parameters| {
            let (stencil, matrix) =
                (bench.machine.read(bench.buffer("assemble_system", 4)), bench.floats("assemble_system", 5));
            let mut a = DMatrix::zeros(bench.triangles.len(), bench.triangles.len());
            for (face, &row) in bench.triangles.iter().enumerate() {
                a[(row, row)] += matrix[cell(face, STENCIL, MATRIX)];
                for k in 0..STENCIL {
                    a[(row, bench.triangles[stencil[cell(face, k, STENCIL)] as usize])] +=
                        matrix[cell(face, k, MATRIX)];
                }
            }
            assert!((&a - oracle.system(&parameters)).amax() < 2e-5, "{seed}");
            assert!(a.cholesky().is_some());
        });
    }
}

/// ⟨D u, y⟩ = ⟨u, Dᵀ y⟩ in the weighted inner products, and likewise for D², for random u and y.
#[test]
fn each_operator_matches_the_oracle_and_its_adjoint() {
    for (seed, first) in (0..8).flat_map(|seed| [(seed, DUAL_P), (seed, DUAL_Q)]) {
        Bench::with(&crumpled(seed), |mut bench, oracle, parameters| {
            let faces = bench.triangles.len();
            let u = |face: usize| Point::from_fn(|axis, _| gaussian(seed + 10, 3 * face + axis)).normalize();
            let across = bench.across.clone();
            let y = |face: usize, column: usize| {
                let (j, axis) = (column % 9 / 3, column % 3);
                let random = |id: usize| gaussian(seed + 20, 3 * id + axis);
                // The two faces of an edge hold opposite values.
                let other = if first == DUAL_P { random(across[cell(face, j, 3)] as usize) } else { 0.0 };
                if (first..first + 9).contains(&column) { random(4 * face + j) - other } else { 0.0 }
            };
            // Each edge is counted from both of its faces.
            let (operator, mass, rho, share, lengths_at) = match first {
                DUAL_P => (&oracle.d, &oracle.m_e, parameters.rho1, 0.5, 0),
                _ => (&oracle.d2, &oracle.m_l, parameters.rho2, 1.0, 3),
            };

            bench.shrink(u, |_, _| 0.0);
            let (image, lengths) = (bench.floats("admm_shrink", 7), bench.floats("admm_shrink", 4));
            let image = |face: usize, column: usize| image[cell(face, column, DUALS)];
            let with_image = |other: &dyn Fn(usize, usize) -> f64| -> f64 {
                let term = |face, k: usize| {
                    lengths[cell(face, lengths_at + k / 3, 6)] * image(face, first + k) * other(face, first + k)
                };
                share * (0..9 * faces).map(|i| term(i / 9, i % 9)).sum::<f64>()
            };
            let mut field = DMatrix::zeros(faces, 3);
            (0..faces).for_each(|face| field.row_mut(bench.triangles[face]).copy_from(&u(face).transpose()));
            let expected = operator * field;
            assert!((with_image(&image) / expected.dot(&(mass * &expected)) - 1.0).abs() < 1e-5, "{seed} {first}");

            let mut right_side = |z: &dyn Fn(usize, usize) -> f64| -> f64 {
                bench.shrink(|_| Point::zeros(), z);
                bench.machine.run(bench.step("cg_residual"));
                let (residual, matrix) = (bench.floats("cg_residual", 8), bench.floats("cg_residual", 4));
                let row = |face: usize| {
                    Point::from_column_slice(&residual[4 * face..][..3]) * matrix[cell(face, STENCIL, MATRIX)]
                };
                (0..faces).map(|face| row(face).dot(&u(face))).sum()
            };
            let adjoint = (right_side(&|_, _| 0.0) - right_side(&y)) / f64::from(rho);
            assert!(adjoint.abs() > 0.1 && (with_image(&y) - adjoint).abs() < 1e-3, "{seed} {first}: {adjoint}");
        });
    }
}
