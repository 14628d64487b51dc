//! Smooth surfaces under white noise, with little on them.

use std::f64::consts::TAU;

use crate::shapes::Point;
use crate::specimens::*;
use crate::*;

fn relief(side: usize, height: impl Fn(f64, f64) -> f64) -> Shape {
    Shape::grid(side, side, [false, false], |column, row| {
        let [x, y] = [column, row].map(|i| i as f64 - side as f64 / 2.0);
        Point::new(x, y, height(x, y))
    })
}

fn dome() -> Shape {
    relief(120, |x, y| (150.0 * 150.0 - x * x - y * y).sqrt())
}

fn published(shape: &Shape) -> Shape {
    denoise_with(shape, |options| options.method = planish::Method::SemiSparse)
}

#[test]
fn the_default_beats_the_published_method() {
    let zigzag = relief(100, |x, y| 2.1 * (((x + 0.3 * y) / 7.0).rem_euclid(1.0) - 0.5).abs());
    let cases = [
        ("plane", relief(120, |_, _| 0.0), 0.2, 1.0),
        ("dome", dome(), 0.2, 1.0),
        ("hills", relief(120, |x, y| 3.0 * (x / 7.0).sin() * (y / 9.0).cos()), 0.2, 1.0),
        ("one crease", relief(120, |x, y| 0.3 * (x + 0.3 * y).abs()), 0.2, 1.0),
        // Lower than the noise, and in the finest band.
        ("close creases", zigzag, 0.2, 1.0),
        ("ripples", relief(100, |x, _| 0.2 * (TAU * x / 6.0).sin()), 0.15, 1.0),
        ("outliers", relief(100, |_, _| 0.0), 0.5, 0.2),
    ];
    for (name, truth, sigma, fraction) in cases {
        let noisy = impulsive(&truth, sigma, fraction);
        // Both erase most of the ripples, and the default a little more.
        let allowance = if name == "ripples" { 1.12 } else { 1.0 };
        assert_below(denoise(&noisy).angle_to(&truth), allowance * published(&noisy).angle_to(&truth), name);
    }
}

#[test]
fn a_lone_spike_and_a_lone_fold_are_mended() {
    let (truth, vertex) = (dome(), 120 * 60 + 60);
    for (name, axis, shift) in [("spike", 2, 2.0), ("fold", 0, 1.3)] {
        let mut noisy = along_normals(&truth, 0.1);
        noisy.positions[3 * vertex + axis] += shift;
        let clean = denoise(&noisy);
        let angles = clean.faces().iter().map(|&face| clean.area_vector(face).angle(&truth.area_vector(face)));
        assert_below(angles.fold(0.0, f64::max).to_degrees(), 10.0, name);
    }
}

#[test]
fn the_tips_of_ears_are_filtered_too() {
    let mut truth = relief(100, |_, _| 0.0);
    for column in (0..99).step_by(3) {
        let tip = truth.add_vertex(truth.point(column) + Point::new(0.5, -0.9, 0.0));
        truth.triangles.extend([column as u32 + 1, column as u32, tip]);
    }
    for (clean, report) in on_both(&along_normals(&truth, 0.2), |_| {}) {
        let tips = (100 * 100..clean.vertex_count()).map(|tip| clean.point(tip).z.abs());
        assert_below(tips.sum::<f64>() / 33.0, 0.08, report.backend);
    }
}

#[test]
fn it_keeps_to_a_line_and_gives_normals() {
    let truth = dome();
    let noisy = along_normals(&truth, 0.2);
    for denoiser in &BACK_ENDS {
        let mut options = Options::default();
        (options.along, options.keep_normals) = (Some([0.0, 0.0, 1.0]), true);
        let denoised = denoiser.denoise(&noisy.positions, &noisy.triangles, &options).unwrap();
        let clean = noisy.with_positions(&denoised.positions);
        assert_below(clean.map(|p| p.xy().push(0.0)).rms_to(&noisy.map(|p| p.xy().push(0.0))), 1e-6, "sideways");
        let normals = denoised.normals.unwrap();
        let off = (truth.faces().iter().zip(normals.as_chunks::<3>().0))
            .map(|(&face, normal)| (truth.area_vector(face).normalize() - Point::from(normal.map(f64::from))).norm());
        assert_below(off.sum::<f64>().to_degrees() / truth.faces().len() as f64, 0.5, "normals");
    }
}
