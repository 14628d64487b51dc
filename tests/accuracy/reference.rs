//! Accuracy on other people's meshes, which are not part of this repository.

use std::path::PathBuf;
use std::process::Command;

use planish::evaluate::compare_normals;
use planish::files::MeshFile;

use crate::*;

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PLANISH_TEST_DATA").expect("PLANISH_TEST_DATA must name the test data")).join(name)
}

fn read(path: PathBuf) -> Shape {
    let file = MeshFile::read(path).unwrap();
    Shape { positions: file.positions().to_vec(), triangles: file.triangles().to_vec() }
}

/// The noisy mesh and its truth.
fn pair(name: &str, extension: &str) -> [Shape; 2] {
    ["noisy", "truth"].map(|kind| read(path(&format!("meshes/{name}.{kind}.{extension}"))))
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn no_options_beat_the_tuned_peers() {
    let table = std::fs::read_to_string(path("meshes/synthetic/peers.tsv")).unwrap();
    let (mut angle, mut distance, mut flipped, mut flipped_before) = (0.0, 0.0, 0, 0);
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    for row in &rows {
        let [noisy, truth] = pair(&format!("synthetic/{}", row[0]), "ply");
        let result = denoise(&noisy);
        let (before, after) = (errors(&noisy, &truth), errors(&result, &truth));
        assert_below(after.mean_angle_deg, 1.25 * row[1].parse::<f64>().unwrap(), row[0]);
        assert_below(after.vertex_error, before.vertex_error, row[0]);
        assert_below((result.volume() / noisy.volume() - 1.0).abs(), 0.003, (row[0], "volume"));
        (angle, distance) = (angle + after.mean_angle_deg, distance + after.vertex_error);
        (flipped, flipped_before) = (flipped + after.flipped_faces, flipped_before + before.flipped_faces);
    }
    assert_below(angle / rows.len() as f64, 3.25, "mean angle");
    assert_below(distance / rows.len() as f64, 0.054, "mean E_v");
    assert_below(flipped as f64, flipped_before as f64 / 2.0, "flipped");
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn no_options_cope_with_depth_cameras_and_heavy_noise() {
    for (name, extension, limit) in [
        ("paper/block", "obj", 2.15),
        ("paper/fandisk", "obj", 1.7),
        ("paper/pyramid", "obj", 7.4),
        ("paper/cone", "obj", 8.1),
        ("hard/twelve_i5", "ply", 3.0),
        ("hard/fandisk_n6", "ply", 5.0),
    ] {
        let [noisy, truth] = pair(name, extension);
        let result = denoise(&noisy);
        assert_below(result.angle_to(&truth), limit, name);
        if name.starts_with("hard") {
            assert_below((result.volume() / noisy.volume() - 1.0).abs(), 0.0045, (name, "volume"));
        }
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn meshes_with_no_noise_to_remove_stay() {
    for (name, limit) in [
        ("meshes/paper/fandisk.truth.obj", 0.5),
        ("meshes/synthetic/chinese_lion_n1.truth.ply", 2.5),
        ("meshes/scans/spot.obj", 0.6),
        ("formats/trimesh/20mm-xyz-cube.stl", 0.5),
        ("formats/trimesh/angle_block.STL", 0.5),
        ("formats/stl_io/bunny_99.stl", 0.5),
    ] {
        let clean = read(path(name));
        assert_below(denoise(&clean).angle_to(&clean), limit, name);
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn the_tuned_settings_give_their_figures() {
    let settings = include_str!("../../benches/paper-settings.txt");
    let scratch = tempfile::tempdir().unwrap();
    for (name, filtered, finished, flipped) in
        [("block", 1.95, 3.0, 175), ("fandisk", 2.15, 1.9, 2), ("pyramid", 5.84, 6.0, 11), ("cone", 6.9, 8.5, 260)]
    {
        let flags = settings.lines().find_map(|line| line.strip_prefix(name)).unwrap().split_whitespace();
        let mut command = Command::new(env!("CARGO_BIN_EXE_planish"));
        command.current_dir(&scratch).arg("denoise").arg(path(&format!("meshes/paper/{name}.noisy.obj")));
        assert!(
            command.args(["-o", "clean.obj", "--save-normals", "normals.txt"]).args(flags).status().unwrap().success()
        );

        let [_, truth] = pair(&format!("paper/{name}"), "obj");
        let normals = std::fs::read_to_string(scratch.path().join("normals.txt")).unwrap();
        let normals: Vec<f32> = normals.split_whitespace().map(|number| number.parse().unwrap()).collect();
        assert_below(compare_normals(&normals, mesh(&truth)).unwrap(), filtered, (name, "filtered"));
        let result = errors(&read(scratch.path().join("clean.obj")), &truth);
        assert_below(result.mean_angle_deg, finished, (name, "finished"));
        assert_below(result.flipped_faces as f64, flipped.into(), (name, "flipped"));
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn exported_drawings_stay() {
    for name in ["features.stl", "groove.ply", "part.ply", "pockets.stl"] {
        let clean = read(path(&format!("meshes/clean/{name}")));
        let size = planish::inspect(&clean.positions, &clean.triangles).unwrap().bbox_diagonal;
        assert_below(denoise(&clean).distances(&clean).into_iter().fold(0.0, f64::max) / size, 8e-4, name);
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn steps_are_found_in_real_scans_and_only_there() {
    for (name, stepped) in [
        ("kinect_frame.ply", true),
        ("realsense_frame.ply", true),
        ("mri.ply", true),
        ("fusion.ply", false),
        ("phone.obj", false),
    ] {
        let scan = read(path(&format!("meshes/real/{name}")));
        let info = planish::inspect(&scan.positions, &scan.triangles).unwrap();
        assert!(info.noise > 0.0 && info.step_height.is_some() == stepped, "{name}: {info:?}");
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn the_guarantees_hold_on_a_segmentation_and_a_thin_shell() {
    let crossings = |shape: &Shape| planish::count_crossings(&shape.positions, &shape.triangles).unwrap();
    let mri = read(path("meshes/real/mri.ply"));
    let [free, kept] = [false, true].map(|avoid| denoise_with(&mri, |options| options.avoid_crossings = avoid));
    assert!(crossings(&free) > 0 && crossings(&kept) == 0 && kept.rms_to(&mri) > 0.95 * free.rms_to(&mri));

    let [shell, _] = pair("faults/thin_shell", "ply");
    for tile_faces in [None, Some(1000)] {
        let kept = denoise_with(&shell, |options| (options.keep_volume, options.tile_faces) = (true, tile_faces));
        assert_below((kept.volume() / shell.volume() - 1.0).abs(), 1e-3, "thin shell");
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn walls_are_flat_up_to_their_junctions() {
    let [grains, truth] = pair("faults/grain_boundaries", "ply");
    assert_below(
        planish::evaluate::compare_to_surface(mesh(&denoise(&grains)), mesh(&truth)).mean_angle_deg,
        3.5,
        "grains",
    );
}
