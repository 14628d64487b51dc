//! The error measures against figures worked out by hand, and the statistics of generated noise.
#![cfg(feature = "evaluate")]

use planish::Error;
use planish::evaluate::EvaluateError::{self, Invalid};
use planish::evaluate::{Direction, Mesh, Noise, add_noise, compare, compare_normals};

/// A flat square of `side` × `side` unit cells in the plane z = 0.
fn plane(side: u32) -> (Vec<f64>, Vec<u32>) {
    let row = side + 1;
    let positions = (0..row * row).flat_map(|vertex| [f64::from(vertex % row), f64::from(vertex / row), 0.0]);
    let cells = (0..side * side).map(|cell| cell / side * row + cell % side);
    (positions.collect(), cells.flat_map(|a| [a, a + 1, a + row + 1, a, a + row + 1, a + row]).collect())
}

const PLANE_EDGE: f64 = (2.0 + std::f64::consts::SQRT_2) / 3.0;

fn mesh<'a>(positions: &'a [f64], triangles: &'a [u32]) -> Mesh<'a> {
    Mesh::new(positions, triangles).unwrap()
}

fn mapped(positions: &[f64], map: impl Fn([f64; 3]) -> [f64; 3]) -> Vec<f64> {
    positions.as_chunks().0.iter().copied().flat_map(map).collect()
}

/// The root mean square move along each axis, in edge lengths, and the share of vertices that moved.
fn statistics(noise: &Noise) -> ([f64; 3], f64) {
    let (truth, triangles) = plane(150);
    let noisy = add_noise(mesh(&truth, &triangles), noise).unwrap();
    let moves: Vec<f64> = noisy.iter().zip(&truth).map(|(a, b)| (a - b) / PLANE_EDGE).collect();
    let moves = moves.as_chunks::<3>().0;
    let count = moves.len() as f64;
    let spread = [0, 1, 2].map(|axis| (moves.iter().map(|step| step[axis].powi(2)).sum::<f64>() / count).sqrt());
    (spread, moves.iter().filter(|&&step| step != [0.0; 3]).count() as f64 / count)
}

#[test]
fn vertex_error_is_the_distance_to_the_surface_not_to_the_vertices() {
    let (truth, triangles) = plane(8);
    let lifted = mapped(&truth, |[x, y, _]| [0.3 + 0.9 * x, 0.2 + 0.9 * y, 0.25]);
    for unit in [1.0, 1e-30, 1e30] {
        let scaled = |positions| mapped(positions, |point| point.map(|coordinate| coordinate * unit));
        let result = compare(mesh(&scaled(&lifted), &triangles), mesh(&scaled(&truth), &triangles)).unwrap();
        assert!((result.vertex_error - 0.25 / PLANE_EDGE).abs() < 1e-12, "{}", result.vertex_error);
        assert_eq!((result.mean_angle_deg, result.flipped_faces), (0.0, 0));
    }
}

#[test]
fn angles_and_flips_are_counted_per_face() {
    let (truth, triangles) = plane(2);
    let tilted = mapped(&truth, |[x, y, _]| [x, y, x]);
    let mut wound = triangles.clone();
    wound.swap(0, 1);
    let result = compare(mesh(&tilted, &wound), mesh(&truth, &triangles)).unwrap();
    assert!((result.mean_angle_deg - (135.0 + 7.0 * 45.0) / 8.0).abs() < 1e-12);
    assert_eq!(result.flipped_faces, 1);
    assert!((compare_normals(&[0.0, 2.0, 2.0].repeat(8), mesh(&truth, &triangles)).unwrap() - 45.0).abs() < 1e-12);
}

#[test]
fn a_non_finite_vertex_costs_its_faces_a_right_angle_and_nothing_more() {
    let (truth, triangles) = plane(2);
    let mut holed = truth.clone();
    holed[0] = f64::NAN;
    for other in [&truth, &holed] {
        let result = compare(mesh(&holed, &triangles), mesh(other, &triangles)).unwrap();
        assert_eq!((result.mean_angle_deg, result.vertex_error), (2.0 * 90.0 / 8.0, 0.0));
    }
}

#[test]
fn a_truth_of_few_usable_or_many_equal_faces_is_searched() {
    let positions = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, f64::NAN, 0.0, 0.0, 1e300, 0.0, 0.0];
    for copies in [1, 2, 3, 5000] {
        let triangles = [[0, 1, 3].as_slice(), &[0, 4, 2], &[0, 1, 2].repeat(copies)].concat();
        let both = mesh(&positions, &triangles);
        assert_eq!(compare(both, both).unwrap().vertex_error, 0.0);
    }
}

#[test]
fn bad_input_is_named() {
    let (positions, triangles) = plane(2);
    let whole = mesh(&positions, &triangles);
    assert!(matches!(Mesh::new(&positions[1..], &triangles), Err(Invalid(Error::NotTriples { .. }))));
    assert!(matches!(Mesh::new(&positions, &[0, 1, 9]), Err(Invalid(Error::IndexOutOfRange { index: 9, .. }))));
    assert!(matches!(Mesh::new(&positions, &[0, 1, 2]), Err(EvaluateError::NoSurface)));
    assert_eq!(compare(mesh(&positions, &triangles[3..]), whole), Err(EvaluateError::FaceCounts { mesh: 7, truth: 8 }));
    for sigma in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            add_noise(whole, &Noise::new(sigma)),
            Err(Invalid(Error::InvalidOption { name: "sigma", .. }))
        ));
    }
}

#[test]
fn each_kind_of_noise_has_the_stated_spread() {
    let mut noise = Noise::new(0.2);
    let ([x, y, z], moved) = statistics(&noise);
    assert!(x == 0.0 && y == 0.0 && (z - 0.2).abs() < 0.004 && moved == 1.0);

    noise.direction = Direction::Random;
    assert!(statistics(&noise).0.iter().all(|spread| (spread - 0.2 / 3_f64.sqrt()).abs() < 0.004));

    (noise.direction, noise.fraction) = (Direction::Normal, 0.25);
    let ([_, _, z], moved) = statistics(&noise);
    assert!((z - 0.1).abs() < 0.004 && (moved - 0.25).abs() < 0.01);
}

#[test]
fn noise_follows_its_seed_and_does_not_crack_a_soup() {
    let (positions, triangles) = plane(4);
    let soup: Vec<f64> = triangles.iter().flat_map(|&vertex| positions.as_chunks::<3>().0[vertex as usize]).collect();
    let corners: Vec<u32> = (0..triangles.len() as u32).collect();
    let mut noise = Noise::new(0.3);
    let noisy = add_noise(mesh(&soup, &corners), &noise).unwrap();
    let points = noisy.as_chunks::<3>().0;
    for (corner, vertex) in triangles.iter().enumerate() {
        assert_eq!(points[corner], points[triangles.iter().position(|other| other == vertex).unwrap()]);
    }
    assert_eq!(add_noise(mesh(&soup, &corners), &noise).unwrap(), noisy);
    noise.seed = 1;
    assert_ne!(add_noise(mesh(&soup, &corners), &noise).unwrap(), noisy);
}
