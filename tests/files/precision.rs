//! How new coordinates are spelled and rounded.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::*;

/// The new spelling of the first vertex of a triangle with edges of about 1, whose numbers `spell` writes.
fn respell(spell: impl Fn(f64) -> String, to: [f64; 3]) -> (String, Vec<String>) {
    let points = [[0.5, 0.25, 0.75], [1.5, 0.25, 0.75], [0.5, 1.25, 0.75], [5.5, 5.5, 5.5]];
    let vertices: String = points.iter().map(|point| format!("v {}\n", point.map(&spell).join(" "))).collect();
    let mesh = read("obj", vertices + "f 1 2 3\n");
    let mut positions = mesh.positions().to_vec();
    positions[..3].copy_from_slice(&to);
    // Another vertex goes farther, so that this one is rounded to the nearest.
    positions[9] += 2.0 * to.iter().map(|x| x.abs()).sum::<f64>();
    let (text, warnings) = write_text(&mesh, &positions, "obj");
    (text.lines().next().unwrap()[2..].into(), warnings)
}

#[test]
fn text_keeps_its_notation_and_digits() {
    let to = [0.123456789, -0.0000123456789, 0.99999999];
    let check =
        |spell: &dyn Fn(f64) -> String, expected: &str| assert_eq!(respell(spell, to), (expected.into(), vec![]));
    check(&|x| format!("{x:.6}"), "0.123457 -0.000012 1.000000");
    check(&|x| format!("{x:+.4}"), "+0.1235 +0.0000 +1.0000");
    check(&|x| format!("{x:.20}"), "0.12345678899999999730 -0.00001234567890000000 0.99999998999999994980");
    check(&|x| format!("{x:.5}e+00"), "1.23457e-01 -1.23457e-05 1.00000e+00");
    check(&|x| format!("{x:.3}E+000"), "1.235E-001 -1.235E-005 1.000E+000");
    check(&|x| format!("{x}"), "0.123457 -1.23457e-05 1");
    check(&|x| format!("{x:.1}"), "0.123457 -1.23457e-05 1");
    check(&|x| format!("{}", x + f64::from(x > 1.0) * 2e-16), "0.123456789 -1.23456789e-05 0.99999998999999995");
}

#[test]
fn text_gains_digits_only_where_rounding_would_undo_the_change() {
    let mesh = read("obj", "v 0.00 0.00 0.00\nv 0.10 0.00 0.00\nv 0.00 0.10 0.00\nf 1 2 3\n");
    let (text, warnings) = write_text(&mesh, &moved(&mesh, |[x, y, z]| [x, y, z + 0.00312 + x / 100.0]), "obj");
    assert!(text.starts_with("v 0.00 0.00 0.0031\n"), "{text}");
    assert!(warnings[0].contains("more digits"));
}

#[test]
fn survey_coordinates_and_tiny_units_keep_their_detail() {
    for (offset, unit) in [(6_000_000.0, 1.0), (0.0, 1e-40), (0.0, 1e150), (1e-3, 1e-9)] {
        let points = [0., 0., 0., 1., 0., 0., 0., 1., 0.].map(|x: f64| offset + unit * x);
        let vertices: String = points.chunks(3).map(|p| format!("v {:?} {:?} {:?}\n", p[0], p[1], p[2])).collect();
        let mesh = read("obj", vertices + "f 1 2 3\n");
        let positions: Vec<f64> = points.iter().zip(1..).map(|(x, i)| x + unit * 0.0123456 * f64::from(i)).collect();
        for extension in ["obj", "ply", "off", "stl"] {
            assert_close(read(extension, write(&mesh, &positions, extension).0).positions(), &positions, 1e-3 * unit);
        }
    }
}

#[test]
fn unmoved_coordinates_keep_their_spelling() {
    let mesh = read("obj", "v\t-0  1.000e0 .5 0.1 0.2 0.3 # a\nv NaN 0 0\nv 1 0 0\nv 0 0 1\nf 1 3 4\n");
    let mut positions = mesh.positions().to_vec();
    (positions[0], positions[2]) = (0.0, 0.25);
    let expected = "v\t-0  1.000e0 0.25 0.1 0.2 0.3 # a\nv NaN 0 0\nv 1 0 0\nv 0 0 1\nf 1 3 4\n";
    assert_eq!(write_text(&mesh, &positions, "obj").0, expected);
}

#[test]
fn types_that_cannot_hold_the_result_stay_with_a_warning() {
    let mesh = read("ply", PLY_HEADER.replace("float", "short") + "0 0 0\n10 0 0\n0 10 0\n3 0 1 2\n");
    let positions = moved(&mesh, |[x, y, z]| [x, y, z + 0.7 + x / 4.0]);
    let (text, warnings) = write_text(&mesh, &positions, "ply");
    assert!(text.ends_with("\n0 0 1\n10 0 3\n0 10 1\n3 0 1 2\n") && warnings[0].contains("integers"), "{text}");
    assert_eq!(read("obj", write(&mesh, &positions, "obj").0).positions(), positions);

    let far = read("stl", binary_stl(b"", &[FACET.map(|x| x + 1e6)], 0));
    assert!(write(&far, &moved(&far, |[x, y, z]| [x, y, z + 0.1]), "stl").1[0].contains("32-bit floats"));
}

#[test]
fn rounding_never_exceeds_the_largest_displacement() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let facets: Vec<[f32; 12]> = (0..200).map(|_| std::array::from_fn(|_| rng.random_range(100.0..110.0))).collect();
    let vertices: String = facets.iter().map(|v| format!("v {:.3} {:.3} {:.3}\n", v[0], v[1], v[2])).collect();
    for (extension, mesh) in
        [("stl", read("stl", binary_stl(b"", &facets, 0))), ("obj", read("obj", vertices + "f 1 2 3\n"))]
    {
        let positions = moved(&mesh, |[x, y, z]| [x + 0.1 * x.cos(), y + 0.1 * x.sin(), z]);
        let result = read(extension, write(&mesh, &positions, extension).0);
        assert_close(result.positions(), &positions, 0.003);
        for (old, new) in mesh.positions().chunks(3).zip(result.positions().chunks(3)) {
            assert!((old[0] - new[0]).hypot(old[1] - new[1]) <= 0.1 + 1e-13);
        }
    }
}
