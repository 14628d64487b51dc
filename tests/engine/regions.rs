//! Regions, the fade at a mask's rim, and jumps in depth.

use planish::{Error, Region, Warning};

use crate::shapes::{Point, gaussian};
use crate::*;

const SIDE: usize = 60;

fn sheet(height: impl Fn(f64, f64, f64) -> f64) -> Shape {
    Shape::grid(SIDE, SIDE, [false; 2], |x, y| {
        Point::new(x as f64, y as f64, height(x as f64, y as f64, gaussian(1, y * SIDE + x)))
    })
}

#[test]
fn only_what_is_in_a_region_moves_or_with_inversion_only_the_rest() {
    let scan = sheet(|_, _, noise| 0.2 * noise);
    let regions =
        vec![Region::Sphere([15.0, 15.0, 0.0], 12.0), Region::Box([59.0, 35.0, f64::INFINITY], [30.0, 59.0, -9.0])];
    let is_inside =
        |point: Point| (point - Point::new(15.0, 15.0, 0.0)).norm() <= 12.0 || point.x >= 30.0 && point.y >= 35.0;
    for (denoiser, invert) in [(&*CPU, false), (&*CPU, true), (&*GPU, true)] {
        let (clean, _) = run(
            denoiser,
            &scan,
            &options(|options| (options.regions, options.invert_mask) = (regions.clone(), invert)),
        );
        let distances = clean.distances(&scan);
        assert!(
            (0..scan.vertex_count())
                .all(|vertex| (distances[vertex] > 0.0) == (is_inside(scan.point(vertex)) != invert))
        );
    }
    let (_, report) =
        run(&CPU, &scan, &options(|options| options.regions = vec![Region::Sphere([0.0, 0.0, 99.0], 1.0)]));
    assert_eq!(report.typed_warnings, [Warning::NothingSelected]);
    for wrong in [
        options(|options| options.invert_mask = true),
        options(|options| options.regions = vec![Region::Sphere([0.0; 3], -1.0)]),
    ] {
        assert!(matches!(CPU.denoise(&scan.positions, &scan.triangles, &wrong), Err(Error::InvalidOption { .. })));
    }
}

#[test]
fn a_rim_leaves_no_cliff_and_the_feather_sets_its_width() {
    let lumps = sheet(|x, y, _| 1.2 * (0.6 * x).sin() * (0.5 * y + 0.1 * x).sin());
    let mask: Vec<f32> = (0..SIDE * SIDE).map(|vertex| f32::from(vertex % SIDE + vertex / SIDE / 3 > 30)).collect();
    let solved = |mask: Option<&Vec<f32>>, feather| {
        run(
            &CPU,
            &lumps,
            &options(|options| {
                (options.noise_width, options.mask, options.feather) = (Some(20.0), mask.cloned(), feather)
            }),
        )
        .0
    };
    let steepest = |shape: &Shape| {
        let turns = shape.edges().into_values().filter(|faces| faces.len() == 2);
        turns
            .map(|faces| shape.area_vector(faces[0]).angle(&shape.area_vector(faces[1])).to_degrees())
            .fold(0.0, f64::max)
    };
    assert!(steepest(&solved(Some(&mask), Some(0.0))) > 1.5 * steepest(&lumps));
    assert_below(steepest(&solved(Some(&mask), None)), 1.2 * steepest(&lumps), "faded");

    let whole = solved(None, None);
    let held_back = |feather| {
        solved(Some(&mask), feather)
            .distances(&whole)
            .iter()
            .zip(&mask)
            .filter(|&(&apart, &weight)| weight > 0.0 && apart > 1e-4)
            .count()
    };
    let [none, usual, wide] = [Some(0.0), None, Some(20.0)].map(held_back);
    assert!(
        none == 0 && (3 * SIDE..8 * SIDE).contains(&usual) && (15 * SIDE..22 * SIDE).contains(&wide),
        "{usual} {wide}"
    );
}

#[test]
fn guided_vertices_are_not_dragged_across_a_jump_in_depth() {
    let is_near = |x: f64, y: f64| (20.0..23.0).contains(&x) && (20.0..23.0).contains(&y);
    let terrain = sheet(|x, y, noise| 0.2 * noise + if is_near(x, y) { 100.0 } else { 0.0 });
    // The same from a camera above it, with holes at the camera.
    let frame = terrain.map(|point| match (point.x, point.y) {
        (40.0..45.0, 40.0..45.0) => Point::zeros(),
        _ => Point::new(point.x - 30.0, point.y - 30.0, 300.0) * (1.0 - point.z / 300.0),
    });
    for (denoiser, method) in [(&*CPU, Method::Auto), (&*CPU, Method::SemiSparse), (&*GPU, Method::Auto)] {
        for (scan, along, toward) in [(&terrain, Some([0.0, 0.0, 1.0]), None), (&frame, None, Some([0.0; 3]))] {
            let (clean, report) = run(
                denoiser,
                scan,
                &options(|options| (options.method, options.along, options.toward) = (method, along, toward)),
            );
            assert_below(report.moved.unwrap().max, 1.0, (method, along));
            assert!(report.moved.unwrap().rms > 0.1, "{method:?} {along:?}");
            assert!(
                (0..scan.vertex_count())
                    .all(|vertex| scan.point(vertex) != Point::zeros() || clean.point(vertex) == Point::zeros())
            );
        }
    }
}
