//! The published method in f64 with dense matrices, written straight from its equations and sharing no code with the
//! kernels.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector, Matrix3};

use super::shapes::{Point, Shape};
use crate::{Method, Parameters};

/// Lengths are in mean edge lengths.
pub struct Oracle {
    pub noisy: DMatrix<f64>,
    pub m_s: DMatrix<f64>,
    /// A row for each interior edge.
    pub d: DMatrix<f64>,
    pub m_e: DMatrix<f64>,
    /// A row for each line whose two edges are interior.
    pub d2: DMatrix<f64>,
    pub m_l: DMatrix<f64>,
}

fn diagonal(values: Vec<f64>) -> DMatrix<f64> {
    DMatrix::from_diagonal(&DVector::from_vec(values))
}

/// Scales each row by a function of its index and its length.
fn scale_rows(matrix: &DMatrix<f64>, factor: impl Fn(usize, f64) -> f64) -> DMatrix<f64> {
    diagonal(matrix.row_iter().enumerate().map(|(i, row)| factor(i, row.norm())).collect()) * matrix
}

impl Oracle {
    pub fn new(shape: &Shape) -> Self {
        let faces = shape.faces();
        let ends = |face: &[u32; 3], j: usize| (face[j].min(face[(j + 1) % 3]), face[j].max(face[(j + 1) % 3]));
        let length = |shape: &Shape, (a, b): (u32, u32)| (shape.point(a as usize) - shape.point(b as usize)).norm();
        let mut edges: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (f, face) in faces.iter().enumerate() {
            (0..3).for_each(|j| edges.entry(ends(face, j)).or_default().push(f));
        }
        let perimeters: f64 = edges.iter().map(|(&edge, faces)| faces.len() as f64 * length(shape, edge)).sum();
        let shape = &shape.map(|p| p * (3 * faces.len()) as f64 / perimeters);
        edges.retain(|_, faces| faces.len() == 2);

        let mut d = DMatrix::zeros(edges.len(), faces.len());
        for (row, pair) in edges.values().enumerate() {
            (d[(row, pair[0])], d[(row, pair[1])]) = (1.0, -1.0);
        }
        let (mut lines, mut line_lengths) = (Vec::new(), Vec::new());
        for (f, face) in faces.iter().enumerate() {
            let barycentre = face.iter().map(|&vertex| shape.point(vertex as usize)).sum::<Point>() / 3.0;
            for j in 0..3 {
                if let (Some(plus), Some(minus)) = (edges.get(&ends(face, j)), edges.get(&ends(face, (j + 2) % 3))) {
                    let mut row = DVector::zeros(faces.len()).transpose();
                    plus.iter().chain(minus).for_each(|&other| row[other] += if other == f { -1.0 } else { 1.0 });
                    lines.push(row);
                    line_lengths.push((shape.point(face[j] as usize) - barycentre).norm());
                }
            }
        }
        Self {
            noisy: DMatrix::from_fn(faces.len(), 3, |f, axis| shape.area_vector(faces[f]).normalize()[axis]),
            m_s: diagonal(faces.iter().map(|&face| shape.area_vector(face).norm()).collect()),
            m_e: diagonal(edges.keys().map(|&edge| length(shape, edge)).collect()),
            d,
            d2: DMatrix::from_rows(&lines),
            m_l: diagonal(line_lengths),
        }
    }

    pub fn system(&self, parameters: &Parameters) -> DMatrix<f64> {
        let Self { m_s, d, m_e, d2, m_l, .. } = self;
        let [lambda, rho1, rho2] = [parameters.lambda, parameters.rho1, parameters.rho2].map(f64::from);
        lambda * m_s + rho1 * d.transpose() * m_e * d + rho2 * d2.transpose() * m_l * d2
    }

    /// The paper's Algorithm 1.
    pub fn filter(&self, parameters: &Parameters) -> DMatrix<f64> {
        let Self { noisy, m_s, d, m_e, d2, m_l } = self;
        let Parameters { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l, .. } = *parameters;
        let [lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l] =
            [lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l].map(f64::from);
        let a = self.system(parameters);
        let (mut x, mut n) = (noisy.clone(), noisy.clone());
        let (mut p, mut q) = (DMatrix::zeros(d.nrows(), 3), DMatrix::zeros(d2.nrows(), 3));
        let (mut z_p, mut z_q) = (p.clone(), q.clone());
        let (mut w_e, mut w_l) = (vec![1.0; d.nrows()], vec![1.0; d2.nrows()]);
        for _ in 0..parameters.iterations {
            let right = lambda * m_s * noisy
                + d.transpose() * m_e * (rho1 * &p - &z_p)
                + d2.transpose() * m_l * (rho2 * &q - &z_q);
            x = conjugate_gradients(&a, &right, x, parameters.cg_steps);
            n = scale_rows(&x, |_, norm| norm.recip());
            let (first, second) = (d * &n, d2 * &n);
            p = scale_rows(&(&first + &z_p / rho1), |e, norm| (1.0 - w_e[e] * alpha / (rho1 * norm)).max(0.0));
            q = scale_rows(&(&second + &z_q / rho2), |l, norm| match parameters.method {
                Method::Ho => (1.0 - w_l[l] * beta / (rho2 * norm)).max(0.0),
                _ => f64::from(norm > w_l[l] * beta / rho2),
            });
            z_p += rho1 * (&first - &p);
            z_q += rho2 * (&second - &q);
            w_e = first.row_iter().map(|row| (-row.norm().powi(2) / (2.0 * sigma_e.powi(2))).exp()).collect();
            w_l = second.row_iter().map(|row| (-row.norm().powi(4) / (2.0 * sigma_l.powi(4))).exp()).collect();
        }
        n
    }
}

/// The textbook form, with Jacobi's preconditioner.
fn conjugate_gradients(a: &DMatrix<f64>, right: &DMatrix<f64>, mut x: DMatrix<f64>, steps: u32) -> DMatrix<f64> {
    let precondition = |r: &DMatrix<f64>| scale_rows(r, |i, _| a[(i, i)].recip());
    let mut r = right - a * &x;
    let mut p = precondition(&r);
    for _ in 0..steps {
        let (image, before) = (a * &p, r.dot(&precondition(&r)));
        let length = before / p.dot(&image);
        x += length * &p;
        r -= length * image;
        p = precondition(&r) + r.dot(&precondition(&r)) / before * p;
    }
    x
}

/// Jacobi sweeps of the orientation-consistent vertex update. Also counts the faces that it found inverted.
pub fn update_vertices(original: &Shape, normals: &DMatrix<f64>, sweeps: u32) -> (Shape, usize) {
    const ANCHOR: f64 = 0.01;
    let (mut shape, mut inverted) = (original.clone(), 0);
    for _ in 0..sweeps {
        let mut sums: Vec<_> =
            (0..shape.vertex_count()).map(|vertex| (ANCHOR * original.point(vertex), ANCHOR)).collect();
        for (&face, normal) in shape.faces().iter().zip(normals.row_iter()) {
            let normal = Point::new(normal[0], normal[1], normal[2]);
            let corners = Matrix3::from_columns(&face.map(|vertex| shape.point(vertex as usize)));
            let centroid = corners.column_mean();
            let mut targets =
                (Matrix3::identity() - normal * normal.transpose()) * (corners - Matrix3::from_columns(&[centroid; 3]));
            if shape.area_vector(face).dot(&normal) < 0.0 {
                let eigen = (targets * targets.transpose()).symmetric_eigen();
                let line = eigen.eigenvectors.column(eigen.eigenvalues.imax());
                targets = line * line.transpose() * targets;
                inverted += 1;
            }
            for (vertex, target) in face.into_iter().zip(targets.column_iter()) {
                let (sum, weight) = &mut sums[vertex as usize];
                (*sum, *weight) = (*sum + centroid + target, *weight + 1.0);
            }
        }
        shape.positions = sums.into_iter().flat_map(|(sum, weight)| <[f64; 3]>::from(sum / weight)).collect();
    }
    (shape, inverted)
}
