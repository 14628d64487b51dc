//! The faults of real scans, with no options, on both back ends. Each limit is about a fifth above the measured figure.

use crate::scans::*;
use crate::shapes::{Point, gaussian};
use crate::*;

/// The result must be within an angle of the solid, and no farther from it than the scan. Returns the CPU's report.
fn check(name: &str, scan: &Shape, solid: Solid, angle: f64) -> Report {
    let before = errors_from(scan, solid);
    println!("{name}: input {:.2}°", before[0]);
    let [(cpu, report), (gpu, _)] = on_both(scan, |_| {});
    for [after, distance] in [&cpu, &gpu].map(|result| errors_from(result, solid)) {
        assert_below(after, angle.min(0.7 * before[0]), (name, "angle"));
        assert_below(distance, before[1], (name, "distance"));
    }
    assert_below(gpu.rms_to(&cpu), 0.005, (name, "back ends"));
    report
}

#[test]
fn voxel_steps_go_in_any_pose() {
    for (name, solid, angle) in [("bracket", bracket as Solid, 1.8), ("pebble", pebble, 1.0), ("vessel", vessel, 7.0)] {
        let height = check(name, &voxels(solid, [1.0; 3]), solid, angle).step_height.unwrap();
        assert!((0.5..=1.0).contains(&height), "{height}");
    }
    let (scan, turn) = (voxels(bracket, [1.0; 3]), nalgebra::Rotation3::from_euler_angles(1.0, -0.3, 2.0));
    let turned = denoise(&scan.map(|p| turn * p * 0.003)).map(|p| turn.inverse() * p / 0.003);
    assert_below(turned.rms_to(&denoise(&scan)), 0.005, "turned");
}

#[test]
fn thick_slices_go() {
    check("sliced bracket", &voxels(bracket, [0.8, 0.8, 2.4]), bracket, 5.0);
    check("sliced pebble", &voxels(pebble, [0.8, 0.8, 2.4]), pebble, 2.1);
}

#[test]
fn fused_depths_and_lumps_go() {
    for (name, solid, angles) in [("bracket", bracket as Solid, [3.0, 4.4]), ("pebble", pebble, [2.9, 3.3])] {
        check(&format!("fused {name}"), &fused(solid, &[(0.15, 4.5), (0.15, 11.0)]), solid, angles[0]);
        let report = check(&format!("lumpy {name}"), &fused(solid, &[(0.3, 10.0)]), solid, angles[1]);
        let level = f64::from(report.noise) * report.mean_edge_length;
        assert!((0.15..0.45).contains(&level) && (6.0..14.0).contains(&report.noise_width), "{level} {report:?}");
        assert_eq!(report.step_height, None);
    }
}

#[test]
fn a_bumpy_wall_keeps_its_corner() {
    let bumps = bumps(9.0, 3);
    check("wall", &heights(ridge, 100, |p| p.z + 0.4 * bumps(p)), ridge, 1.8);
}

#[test]
fn rounded_depths_and_terraces_go() {
    let bumps = bumps(7.0, 5);
    check("depth frame", &heights(ridge, 100, |p| 1.5 * ((p.z + 0.4 * bumps(p)) / 1.5).round()), ridge, 1.25);
    let height = check("terraces", &heights(hill, 100, |p| p.z.round()), hill, 0.9).step_height.unwrap();
    assert_below((height - 1.0).abs(), 0.1, "height");
}

#[test]
fn steep_walls_stay_steep() {
    let block = |p: Point| if p.x.abs() < 15.0 && p.y.abs() < 12.0 { 6.0 } else { 0.0 };
    let truth = heights(hill, 70, block);
    let scan = heights(hill, 70, |p| block(p) + 0.2 * gaussian(4, (p.x + 100.0 * p.y + 5000.0) as usize));
    for (result, _) in on_both(&scan, |_| {}) {
        assert_below(result.angle_to(&truth), 0.55, "walls");
    }
    assert_below(denoise(&truth).rms_to(&truth), 0.003, "clean walls");
}

#[test]
fn nearly_all_spikes_up_to_four_vertices_wide_go() {
    let spike = |p: Point| {
        let (across, up) = ((p.x + 57.0) as usize, (p.y + 57.0) as usize);
        let [wide, long] = [[1, 1], [2, 1], [2, 2], [4, 1], [3, 3], [4, 3]][(across / 14 + up / 14) % 6];
        let inside = across % 14 < wide && up % 14 < long && p.xy().amax() < 45.0;
        f64::from(u8::from(inside)) * if up / 14 % 2 == 0 { 4.0 } else { -3.0 }
    };
    let scan = heights(hill, 100, |p| p.z + spike(p) + 0.05 * gaussian(6, (p.x + 100.0 * p.y + 6000.0) as usize));
    check("spikes", &scan, hill, 1.1);
    let result = denoise(&scan);
    let standing = |shape: &Shape| (0..shape.vertex_count()).filter(|&at| hill(shape.point(at)).abs() > 0.5).count();
    assert_below(standing(&result) as f64 / standing(&scan) as f64, 0.05, "left standing");
}

#[test]
fn tiles_leave_no_seams_in_wide_noise() {
    let bumps = bumps(10.0, 7);
    for scan in [heights(ridge, 200, |p| p.z + 0.4 * bumps(p)), heights(hill, 200, |p| p.z.round())] {
        let (tiled, report) = run(&BACK_ENDS[0], &scan, |options| options.tile_faces = Some(20_000));
        assert_eq!(report.tiles, 4);
        assert_below(tiled.distances(&denoise(&scan)).into_iter().fold(0.0, f64::max), 0.075, "worst vertex");
    }
}

#[test]
fn resampled_and_misaligned_masks_go() {
    let coarse = |p: Point| pebble(((p + Point::repeat(0.5)) / 2.0).map(f64::round) * 2.0 - Point::repeat(0.5));
    check("repeated voxels", &isosurface([1.0; 3], |p| coarse(p).signum()), pebble, 1.9);
    let shift =
        |p: Point| 0.5 * Point::new(gaussian(1, (p.z + 40.0) as usize), gaussian(2, (p.z + 40.0) as usize), 0.0);
    check("misaligned slices", &isosurface([1.0; 3], |p| pebble(p + shift(p)).signum()), pebble, 2.9);
    check("soft terraces", &isosurface([1.0; 3], |p| (3.0 * pebble(p)).tanh()), pebble, 0.72);
}

#[test]
fn a_small_body_is_smoothed_and_keeps_its_size() {
    let lesion: Solid = |p| (p - Point::repeat(0.3)).norm() - 3.5;
    let scan = voxels(lesion, [1.0; 3]);
    check("lesion", &scan, lesion, 4.7);
    assert_below((denoise(&scan).volume() / scan.volume() - 1.0).abs(), 0.085, "volume");
}

#[test]
fn stray_voxels_stay() {
    let specks = isosurface([1.0; 3], |p| if p.map(|x| (x + 10.0).rem_euclid(20.0)).amax() < 0.5 { -1.0 } else { 1.0 });
    assert!(specks.faces().len() >= 8 * 27);
    assert_below(denoise(&specks).distances(&specks).into_iter().fold(0.0, f64::max), 0.05, "farthest");
}
