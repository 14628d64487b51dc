//! What a user can say about the noise and the movement, and what a run says back.

use std::f64::consts::TAU;

use planish::Method;

use crate::scans::*;
use crate::shapes::Point;
use crate::specimens::*;
use crate::*;

fn warned(report: &Report, words: &str) -> bool {
    report.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn bumps_of_a_given_width_go_and_the_crease_stays() {
    for (width, side, back_ends) in [(20.0, 80, 2), (50.0, 150, 1)] {
        let wavy = heights(ridge, side, |p| p.z + 0.03 * width * (TAU * p.x / width).sin() * (TAU * p.y / width).sin());
        assert_below(denoise(&wavy).angle_to(&wavy), 0.2 * errors_from(&wavy, ridge)[0], ("untold", width));
        for denoiser in &BACK_ENDS[..back_ends] {
            let (result, report) = run(denoiser, &wavy, |options| options.noise_width = Some(width));
            assert_below(errors_from(&result, ridge)[0], 0.2 * errors_from(&wavy, ridge)[0], ("angle", width));
            assert_below((report.noise_width / width - 1.0).abs(), 1e-5, "reported");
            assert!(!warned(&report, "nothing") && !warned(&report, "much more"), "{report:?}");
        }
    }
}

#[test]
fn a_parameter_of_the_paper_selects_its_method() {
    let noisy = Shape::roof(20, 0.2);
    let flags: [fn(&mut Options); 3] =
        [|o| o.alpha = Some(0.3), |o| o.iterations = Some(5), |o| o.vertex_iterations = Some(7)];
    for flag in flags {
        let (result, report) = run(&BACK_ENDS[0], &noisy, flag);
        let published = denoise_with(&noisy, |options| {
            flag(options);
            options.method = Method::SemiSparse;
        });
        assert!(report.parameters.method == Method::SemiSparse && result.positions == published.positions);
    }
    assert_eq!(run(&BACK_ENDS[0], &noisy, |options| options.noise = Some(0.2)).1.parameters.method, Method::Auto);
}

#[test]
fn a_given_level_replaces_the_measured_one() {
    let truth = machined().map(|p| 0.01 * p);
    let noisy = along_normals(&truth, 0.2);
    let measured = denoise(&noisy).angle_to(&truth);
    for (result, report) in on_both(&noisy, |options| options.noise = Some(0.0023)) {
        assert_below((f64::from(report.noise) * report.mean_edge_length / 0.0023 - 1.0).abs(), 1e-5, "reported");
        assert_below(result.angle_to(&truth), 1.2 * measured, "angle");
    }
    assert_below(denoise_with(&noisy, |options| options.noise = Some(1e-5)).rms_to(&noisy), 5e-4, "faint");
}

#[test]
fn a_terrain_moves_only_up_and_down() {
    let (truth, noisy) = (Shape::roof(50, 0.0), Shape::roof(50, 0.2));
    let terraces = heights(ridge, 60, |p| 2.0 * (p.z / 2.0).round());
    let level = |shape: &Shape| shape.positions.chunks(3).map(|p| [p[0], p[1]]).collect::<Vec<_>>();
    for method in [Method::Auto, Method::SemiSparse] {
        for (result, _) in on_both(&noisy, |o| (o.method, o.along) = (method, Some([0.0, 0.0, -3.0]))) {
            assert!(level(&result) == level(&noisy));
            assert_below(
                result.angle_to(&truth),
                1.3 * denoise_with(&noisy, |o| o.method = method).angle_to(&truth),
                method,
            );
        }
    }
    // Projecting a free result afterwards would leave a part of each step.
    let (free, mut projected) = (denoise(&terraces), terraces.clone());
    projected.positions.iter_mut().zip(&free.positions).skip(2).step_by(3).for_each(|(z, free)| *z = *free);
    let solved = denoise_with(&terraces, |options| options.along = Some([0.0, 0.0, 1.0]));
    assert_below(errors_from(&solved, ridge)[0], 0.5 * errors_from(&projected, ridge)[0], "solved");
}

#[test]
fn a_depth_frame_keeps_its_pixels() {
    let (eye, far) = (Point::new(20.0, 30.0, 45.0), Point::new(3e5, -2e5, 1e4));
    let truth = Shape::roof(60, 0.0);
    let noisy =
        truth.map(|p| p + 0.25 * shapes::gaussian(8, (p.x + 60.0 * p.y) as usize) * (p - eye).normalize() + far);
    for tile_faces in [None, Some(2000)] {
        for (result, _) in on_both(&noisy, |o| (o.toward, o.tile_faces) = (Some((eye + far).into()), tile_faces)) {
            let ray = |vertex| (noisy.point(vertex) - eye - far).normalize();
            let off = (0..noisy.vertex_count()).map(|v| (result.point(v) - noisy.point(v)).cross(&ray(v)).norm());
            assert_below(off.fold(0.0, f64::max), 2e-5, "off the ray");
            assert_below(result.angle_to(&truth), 0.1 * noisy.angle_to(&truth), "angle");
        }
    }
}

#[test]
fn more_strength_smooths_more_on_any_scan() {
    let ripples = heights(hill, 60, |p| p.z + 0.3 * (p.x / 3.0).sin() * (p.y / 3.0).sin());
    for (name, scan) in
        [("ripples", ripples), ("lumps", fused(pebble, &[(0.3, 10.0)])), ("voxels", voxels(pebble, [1.5; 3]))]
    {
        let moved = [0.5, 1.0, 2.0, 5.0, 20.0, 100.0]
            .map(|strength| denoise_with(&scan, |o| o.strength = strength).rms_to(&scan));
        println!("{name}: {moved:.4?}");
        // Smoothing more can bring a staircase a little back toward its steps' middle.
        assert!(moved.is_sorted_by(|a, b| *b > 0.99 * a) && moved[5] > 0.1, "{name}: {moved:?}");
    }
}

#[test]
fn removing_much_more_than_the_noise_is_reported() {
    let noisy = along_normals(&carved(), 0.05);
    let report = |strength| run(&BACK_ENDS[0], &noisy, |options| options.strength = strength).1;
    assert!(warned(&report(20.0), "much more than the noise"));
    assert!(report(1.0).warnings.is_empty() && report(0.0).warnings.is_empty());
}

#[test]
fn given_weights_act_where_no_noise_is_measured() {
    let clean = carved();
    assert_below(denoise_with(&clean, |o| o.method = Method::SemiSparse).rms_to(&clean), 0.003, "untold");
    for (method, alpha, beta) in [
        (Method::Tv, Some(20.0), None),
        (Method::Ho, None, Some(2.0)),
        (Method::SemiSparse, Some(0.5), None),
        (Method::SemiSparse, None, Some(2.0)),
        (Method::Auto, Some(0.5), None),
        (Method::Auto, None, Some(0.5)),
    ] {
        let moved = denoise_with(&clean, |o| (o.method, o.alpha, o.beta) = (method, alpha, beta)).rms_to(&clean);
        assert!(moved > 0.02, "{method:?} {alpha:?} {beta:?}: {moved}");
    }
}
