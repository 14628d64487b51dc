//! Accuracy on generated shapes. Each limit is about a tenth above the measured figure.

use planish::Method;

use crate::specimens::*;
use crate::*;

/// The default must meet the limits on the mean angle and on E_v, undo folds, and beat the published method.
fn check(name: &str, truth: &Shape, noisy: &Shape, angle: f64, distance: f64) {
    let ours = errors(&denoise(noisy), truth);
    let published = errors(&denoise_with(noisy, |options| options.method = Method::SemiSparse), truth);
    let before = errors(noisy, truth);
    println!("{name}: input {:.2}°, published {:.2}°", before.mean_angle_deg, published.mean_angle_deg);
    assert_below(ours.mean_angle_deg, angle.min(published.mean_angle_deg), (name, "angle"));
    assert_below(ours.vertex_error, distance, (name, "E_v"));
    assert_below(ours.flipped_faces as f64, before.flipped_faces as f64 / 20.0, (name, "flipped"));
}

#[test]
fn a_machined_part() {
    let truth = machined();
    check("machined, faint", &truth, &along_normals(&truth, 0.05), 0.55, 0.014);
    check("machined, heavy", &truth, &along_normals(&truth, 0.4), 4.4, 0.1);
    check("machined, sideways", &truth, &in_any_direction(&truth, 0.3), 2.05, 0.042);
    check("machined, impulsive", &truth, &impulsive(&truth, 0.6, 0.2), 2.3, 0.053);
    check("machined, spikes", &truth, &impulsive(&along_normals(&truth, 0.05), 2.0, 0.01), 0.62, 0.034);
    let truth = machined_with(16);
    check("machined, correlated", &truth, &correlated(&truth, 0.15), 1.67, 0.08);
}

#[test]
fn a_carved_shape() {
    let truth = carved();
    check("carved, faint", &truth, &along_normals(&truth, 0.05), 3.7, 0.054);
    check("carved, heavy", &truth, &along_normals(&truth, 0.4), 8.3, 0.16);
    check("carved, sideways", &truth, &in_any_direction(&truth, 0.3), 5.4, 0.076);
    check("carved, impulsive", &truth, &impulsive(&truth, 0.6, 0.2), 5.2, 0.095);
}

#[test]
fn the_reported_noise_is_the_true_one() {
    for (truth, sigma) in [(machined_with(16), 0.05), (machined(), 0.4), (carved(), 0.05), (carved(), 0.2)] {
        let noisy = along_normals(&truth, sigma);
        let [clean, info] = [truth, noisy].map(|shape| planish::inspect(&shape.positions, &shape.triangles).unwrap());
        let measured = f64::from(info.noise) * info.mean_edge_length / clean.mean_edge_length;
        assert_below((measured / sigma - 1.0).abs(), 0.25, ("noise", sigma));
    }
}
