//! Open borders and junctions, smoothed along themselves.

use planish::Boundary;

use crate::shapes::{Point, gaussian};
use crate::*;

/// The whole triangles of a noisy plane whose centroids are `inside`.
fn cut_out(inside: impl Fn(Point) -> bool) -> Shape {
    let plane = Shape::grid(71, 71, [false; 2], |x, y| {
        Point::new(x as f64 - 35.0, y as f64 - 35.0, 0.15 * gaussian(1, 71 * y + x))
    });
    let centroid = |face: &[u32; 3]| face.iter().map(|&vertex| plane.point(vertex as usize)).sum::<Point>() / 3.0;
    Shape {
        triangles: plane.faces().iter().filter(|face| inside(centroid(face))).flatten().copied().collect(),
        ..plane
    }
}

/// The edges with so many faces.
fn line(shape: &Shape, faces: usize) -> Vec<[Point; 2]> {
    let edges = shape.edges().into_iter().filter(|edge| edge.1.len() == faces);
    edges.map(|(ends, _)| ends.map(|end| shape.point(end as usize))).collect()
}

fn length(line: &[[Point; 2]]) -> f64 {
    line.iter().map(|[a, b]| (b - a).norm()).sum()
}

fn smooth(denoiser: &Denoiser, shape: &Shape, change: impl FnOnce(&mut Options)) -> Shape {
    let mut options = options(change);
    options.boundary = Boundary::Smooth;
    run(denoiser, shape, &options).0
}

#[test]
fn a_disc_of_whole_triangles_gets_a_round_outline() {
    let disc = cut_out(|point| point.xy().norm() < 30.0);
    for (denoiser, method, tile_faces) in
        [(&*CPU, Method::Auto, Some(800)), (&*CPU, Method::SemiSparse, None), (&*GPU, Method::Auto, None)]
    {
        let clean = smooth(denoiser, &disc, |options| (options.method, options.tile_faces) = (method, tile_faces));
        assert_below(length(&line(&clean, 1)) / length(&line(&disc, 1)), 0.8, method);
        assert_below(
            line(&clean, 1).iter().map(|ends| (ends[0].xy().norm() - 30.0).abs()).fold(0.0, f64::max),
            0.4,
            method,
        );
        assert!(clean.faces().iter().all(|&face| clean.area_vector(face).z > 0.0));
    }
}

#[test]
fn real_corners_stay() {
    for angle in [0.0, 0.3, 0.6] {
        let turn = nalgebra::Rotation3::from_euler_angles(0.0, 0.0, angle);
        let square = cut_out(|point| (turn * point).xy().amax() < 20.0);
        let clean = smooth(&CPU, &square, |_| {});
        for corner in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
            .map(|[x, y]| turn.inverse() * Point::new(20.0 * x, 20.0 * y, 0.0))
        {
            let gap = |shape: &Shape| {
                line(shape, 1).iter().flatten().map(|end| (end - corner).xy().norm()).fold(9.0, f64::min)
            };
            assert_below(gap(&clean), gap(&square) + 0.1, (angle, corner));
        }
        assert_below(length(&line(&clean, 1)), 164.0, angle);
    }
}

#[test]
fn an_outlet_stays_in_its_plane_and_the_limits_hold() {
    let vessel = Shape::grid(40, 20, [true, false], |around, along| {
        let (radius, (sine, cosine)) =
            (6.0 + 0.2 * gaussian(1, 40 * along + around), (around as f64 * std::f64::consts::TAU / 40.0).sin_cos());
        Point::new(radius * cosine + 0.5 * along as f64, radius * sine, along as f64)
    });
    let clean = smooth(&CPU, &vessel, |_| {});
    assert!(line(&clean, 1).iter().all(|ends| [0.0, 19.0].contains(&ends[0].z)));
    assert_below((length(&line(&clean, 1)) / (24.0 * std::f64::consts::PI) - 1.0).abs(), 0.02, "length");
    let turn = nalgebra::Rotation3::from_euler_angles(0.4, 0.9, 0.2);
    let turned = smooth(&CPU, &vessel.map(|point| turn * point), |_| {}).map(|point| turn.inverse() * point);
    assert!(line(&turned, 1).iter().all(|ends| ends[0].z.abs().min((ends[0].z - 19.0).abs()) < 1e-5));

    let mask: Vec<f32> = (0..800).map(|vertex| f32::from(vertex % 40 < 20)).collect();
    let limited =
        smooth(&CPU, &vessel, |options| (options.mask, options.max_displacement) = (Some(mask.clone()), Some(0.1)));
    assert!(
        limited.distances(&vessel).iter().zip(&mask).all(|(&distance, &weight)| distance <= 0.1 * f64::from(weight))
    );
    assert_eq!(smooth(&CPU, &vessel, |options| options.strength = 0.0).positions, vessel.positions);
}

#[test]
fn a_junction_is_smoothed_unasked_unless_the_model_is_clean() {
    let sheets = |noise: f64| {
        let mut all = Shape::default();
        for sheet in 0..3 {
            let (sine, cosine) = (sheet as f64 * 2.1).sin_cos();
            all.append(&Shape::grid(15, 60, [false; 2], |out, along| {
                let jitter = |axis: u64| gaussian(axis, if out == 0 { along } else { 60 * (15 * sheet + out) + along });
                // Smoothing would even out the clean model's narrow first column.
                let out = if noise == 0.0 && out == 1 { 0.5 } else { out as f64 };
                Point::new(out * cosine + noise * jitter(1), out * sine + noise * jitter(2), along as f64)
            }));
        }
        // The first column of each is that of the first.
        all.triangles.iter_mut().filter(|vertex| **vertex % 15 == 0).for_each(|vertex| *vertex %= 900);
        all
    };
    let (noisy, stray) =
        (sheets(0.2), |shape: &Shape| line(shape, 3).iter().map(|[a, b]| (b - a).xy().norm()).sum::<f64>());
    for denoiser in both() {
        assert_below(stray(&clean(denoiser, &noisy)), 0.1 * stray(&noisy), "stray");
    }
    assert_eq!(line(&run(&CPU, &noisy, &options(|options| options.boundary = Boundary::Fixed)).0, 3), line(&noisy, 3));
    let farthest = clean(&CPU, &sheets(0.0)).distances(&sheets(0.0)).into_iter().fold(0.0, f64::max);
    assert_below(farthest, 0.03, "clean");
}
