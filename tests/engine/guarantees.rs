//! What moved, and the guarantees on volumes and crossings.

use planish::{Warning, count_crossings};

use crate::shapes::{Point, uniform};
use crate::*;

/// A thin ring, which loses volume to a strong smoothing.
fn tube() -> Shape {
    Shape::grid(300, 12, [true; 2], |along, around| {
        let [(sine, cosine), (up, out)] =
            [along as f64 / 300.0, around as f64 / 12.0].map(|turns| (turns * std::f64::consts::TAU).sin_cos());
        let thickness = 2.0 + 0.2 * shapes::gaussian(1, 300 * around + along);
        Point::new((48.0 + thickness * out) * cosine, (48.0 + thickness * out) * sine, thickness * up)
    })
}

fn strong(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = options(|options| {
        (options.method, options.alpha, options.vertex_iterations) = (Method::Tv, Some(3.0), Some(200))
    });
    change(&mut options);
    options
}

#[test]
fn the_report_has_the_moves_that_were_made() {
    let ring = Shape::ring(6000, 0.2).map(|point| 0.003 * point + Point::repeat(500.0));
    for (denoiser, tile_faces) in [(&*CPU, None), (&*CPU, Some(1000)), (&*GPU, None)] {
        let (clean, report) = run(
            denoiser,
            &ring,
            &options(|options| (options.max_displacement, options.tile_faces) = (Some(6e-4), tile_faces)),
        );
        let (moved, distances) = (report.moved.unwrap(), clean.distances(&ring));
        let mean = |value: &dyn Fn(f64) -> f64| {
            distances.iter().map(|&distance| value(distance)).sum::<f64>() / distances.len() as f64
        };
        let expected = [
            6e-4,
            mean(&|distance| distance),
            clean.rms_to(&ring),
            mean(&|distance| f64::from(distance > 5.94e-4)),
            clean.volume() / ring.volume() - 1.0,
        ];
        let found = [moved.max, moved.mean, moved.rms, moved.capped, report.volume_change.unwrap()];
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-3),
            "{found:?} {expected:?}"
        );
    }
    assert_eq!(run(&CPU, &Shape::roof(20, 0.2), &Options::default()).1.volume_change, None);
}

#[test]
fn a_closed_part_is_found_beside_an_open_one_whatever_its_winding() {
    let mut scene = tube();
    let faces = scene.faces().len();
    scene.append(&Shape::roof(20, 0.2).map(|point| point + Point::z() * 50.0));
    let mut untidy = scene.clone();
    untidy.triangles.chunks_mut(3).step_by(5).for_each(|face| face.swap(0, 1));
    untidy.triangles.extend_from_within(30..33);
    for shape in [&scene, &untidy] {
        let (clean, report) = run(&CPU, shape, &strong(|_| {}));
        let change =
            Shape { triangles: scene.triangles[..3 * faces].to_vec(), ..clean }.volume() / tube().volume() - 1.0;
        assert!(change.abs() > 0.05 && (report.volume_change.unwrap() - change).abs() < 1e-6, "{change} {report:?}");
        assert!(report.typed_warnings.iter().any(|warning| matches!(warning, Warning::VolumeChanged { parts: 1, .. })));
    }
}

#[test]
fn each_component_keeps_its_volume() {
    let parts = [tube(), Shape::ring(2000, 0.3).map(|point| 0.1 * point + Point::z() * 20.0)];
    let mut scene = parts[0].clone();
    scene.append(&parts[1]);
    // Tiles cannot tell which way such a mesh faces.
    scene
        .triangles
        .chunks_mut(3)
        .enumerate()
        .filter(|(face, _)| uniform(1, *face) < 0.5)
        .for_each(|(_, face)| face.swap(0, 1));
    let mask: Vec<f32> = (0..scene.vertex_count()).map(|vertex| f32::from(scene.point(vertex).x > -1.0)).collect();
    type Change<'a> = &'a dyn Fn(&mut Options);
    let variants: [(&Denoiser, Change); 5] = [
        (&GPU, &|options| options.vertex_iterations = Some(40)),
        (&CPU, &|options| options.tile_faces = Some(1500)),
        (&CPU, &|options| (options.max_displacement, options.avoid_crossings) = (Some(0.1), true)),
        (&CPU, &|options| options.along = Some([0.0, 0.0, 1.0])),
        (&CPU, &|options| options.mask = Some(mask.clone())),
    ];
    for (number, (denoiser, change)) in variants.into_iter().enumerate() {
        let mut options = strong(change);
        options.keep_volume = true;
        let (clean, report) = run(denoiser, &scene, &options);
        let (first, second) = clean.positions.split_at(parts[0].positions.len());
        for (part, positions) in parts.iter().zip([first, second]) {
            assert_below((part.with_positions(positions).volume() / part.volume() - 1.0).abs(), 1e-3, number);
            assert!(part.with_positions(positions).rms_to(part) > 0.01, "{number}");
        }
        assert_below(report.moved.unwrap().max, options.max_displacement.unwrap_or(f64::MAX), number);
        let is_held = |vertex: usize, axis: usize| {
            options.along.is_some() && axis < 2 || options.mask.is_some() && mask[vertex] == 0.0
        };
        assert!(
            (0..scene.positions.len()).all(|at| !is_held(at / 3, at % 3) || clean.positions[at] == scene.positions[at]),
            "{number}"
        );
    }
}

#[test]
fn no_face_comes_to_cross_and_only_those_near_a_crossing_give_way() {
    let scan = Shape::sheet_over_fins(60);
    let crossings = |shape: &Shape| count_crossings(&shape.positions, &shape.triangles).unwrap();
    assert_eq!(crossings(&scan), 0);
    for (denoiser, tile_faces) in [(&*CPU, Some(2000)), (&*GPU, None)] {
        let [free, kept] = [false, true].map(|avoid| {
            run(
                denoiser,
                &scan,
                &options(|options| (options.avoid_crossings, options.tile_faces) = (avoid, tile_faces)),
            )
            .0
        });
        assert!(crossings(&free) > 20 && crossings(&kept) == 0, "{} {}", crossings(&free), crossings(&kept));
        assert!(kept.rms_to(&scan) > 0.95 * free.rms_to(&scan));
        assert_below(
            kept.distances(&free).iter().filter(|&&distance| distance > 0.0).count() as f64,
            0.05 * scan.vertex_count() as f64,
            "changed",
        );
    }
}

#[test]
fn the_search_finds_every_crossing() {
    // Each triangle of a soup against all others, by pairs that are searched alone.
    let corners = (0..600).flat_map(|corner| {
        [0, 1, 2].map(|axis| 1e-90 * (10.0 * uniform(1, corner / 3 * 3 + axis) + 3.0 * uniform(2, 3 * corner + axis)))
    });
    let soup = Shape { positions: corners.collect(), triangles: (0..600).collect() };
    let crosses = |a: usize, b: usize| {
        count_crossings(&[a, b].map(|face| &soup.positions[9 * face..][..9]).concat(), &[0, 1, 2, 3, 4, 5]).unwrap() > 0
    };
    let expected = (0..200).filter(|&a| (0..200).any(|b| a != b && crosses(a, b))).count();
    assert!((20..180).contains(&expected), "{expected}");
    assert_eq!(count_crossings(&soup.positions, &soup.triangles).unwrap(), expected);
}
