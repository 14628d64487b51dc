//! Figures on other people's meshes, which are not part of this repository.

use planish::evaluate::{Mesh, compare_normals};
use planish::files::MeshFile;

use crate::*;

fn read(name: &str) -> Shape {
    let folder = std::env::var("PLANISH_TEST_DATA").expect("PLANISH_TEST_DATA must name the test data");
    let file = MeshFile::read(format!("{folder}/meshes/{name}")).unwrap();
    Shape { positions: file.positions().to_vec(), triangles: file.triangles().to_vec() }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn the_published_method_gives_the_known_answers() {
    for (name, coefficients, steps, expected) in [
        ("block", [0.334, 0.397, 0.937, 0.094, 0.861, 0.653], [30, 4], 1.90),
        ("fandisk", [0.228, 0.29, 0.83, 0.019, 0.971, 0.748], [30, 4], 2.12),
        ("pyramid", [0.658, 0.058, 2.884, 0.164, 1.23, 0.418], [50, 8], 5.63),
        ("cone", [0.633, 1.544, 0.301, 0.007, 8.35, 291.0], [80, 8], 6.83),
    ] {
        let [noisy, truth] = ["noisy", "truth"].map(|kind| read(&format!("paper/{name}.{kind}.obj")));
        let options = options(|o| {
            [o.alpha, o.beta, o.rho1, o.rho2, o.sigma_e, o.sigma_l] = coefficients.map(Some);
            [o.iterations, o.cg_steps] = steps.map(Some);
            (o.method, o.keep_normals) = (Method::SemiSparse, true);
        });
        for denoiser in both() {
            let normals = denoiser.denoise(&noisy.positions, &noisy.triangles, &options).unwrap().normals.unwrap();
            let angle = compare_normals(&normals, Mesh::new(&truth.positions, &truth.triangles).unwrap()).unwrap();
            assert_below((angle - expected).abs(), 0.02, name);
        }
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn the_fandisk_is_cleaned_with_no_options() {
    for denoiser in both() {
        let result = clean(denoiser, &read("paper/fandisk.noisy.obj"));
        assert_below(result.angle_to(&read("paper/fandisk.truth.obj")), 2.5, denoiser.adapter());
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn the_back_ends_agree_on_real_meshes() {
    let paper = ["block", "fandisk", "pyramid", "cone"].map(|name| format!("paper/{name}.noisy.obj"));
    for name in paper.iter().map(String::as_str).chain(["scans/angel.obj"]) {
        let Shape { positions, triangles } = read(name);
        let verification = planish::verify(&positions, &triangles, &Options::default(), None).unwrap();
        assert!(verification.passed(), "{name}: {verification:#?}");
    }
}

#[test]
#[ignore = "needs PLANISH_TEST_DATA"]
fn tiles_leave_no_seams_on_a_statue() {
    let [noisy, truth] = ["noisy", "truth"].map(|kind| read(&format!("synthetic/child_n3.{kind}.ply")));
    let (whole, report) = run(&CPU, &noisy, &Options::default());
    let tiled = run(&CPU, &noisy, &options(|o| o.tile_faces = Some(15_000))).0;
    assert_below(tiled.rms_to(&whole) / report.mean_edge_length, 0.01, "distance");
    assert_below((tiled.angle_to(&truth) / whole.angle_to(&truth) - 1.0).abs(), 0.01, "angle");
}
