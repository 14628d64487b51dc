//! Faint noise goes, and the shallow detail under it stays, on both back ends.

use crate::scans::*;
use crate::shapes::{Point, gaussian};
use crate::*;

/// The result's angle must be at most `share` of the scan's, and it must be no farther from the truth.
fn check(name: &str, relief: impl Fn(Point) -> f64, noise: impl Fn(Point) -> f64, share: f64) {
    let (truth, scan) = (heights(hill, 80, |p| p.z + relief(p)), heights(hill, 80, |p| p.z + relief(p) + noise(p)));
    let before = errors(&scan, &truth);
    for (result, _) in on_both(&scan, |_| {}) {
        let after = errors(&result, &truth);
        assert_below(after.mean_angle_deg / before.mean_angle_deg, share, (name, "angle"));
        assert_below(after.vertex_error / before.vertex_error, 1.0, (name, "distance"));
    }
}

fn grain(p: Point) -> f64 {
    0.05 * gaussian(3, (p.x + 80.0 * p.y + 4000.0) as usize)
}

#[test]
fn an_engraving_stays() {
    let stroke = |away: f64| (-(away / 1.3).powi(2)).exp();
    let letters = |p: Point| -stroke((p.xy().map(|x| x.rem_euclid(16.0) - 8.0).norm() - 4.5).abs());
    let lumps = bumps(8.0, 2);
    check("engraving", letters, |p| grain(p) + 0.06 * lumps(p), 0.75);
}

#[test]
fn shallow_pockets_stay() {
    let pockets = |p: Point| if p.xy().map(|x| (x.rem_euclid(20.0) - 10.0).abs()).max() < 5.5 { -0.8 } else { 0.0 };
    let lumps = bumps(8.0, 4);
    check("pockets", pockets, |p| 0.1 * lumps(p), 0.6);
}

#[test]
fn a_thread_stays() {
    check("thread", |p| 7.0 * (((p.x + 0.1 * p.y) / 7.0).rem_euclid(1.0) - 0.5).abs(), grain, 0.53);
}
