//! Stored normals follow the surface, on the side and with the sharing that they had.

use crate::*;

const HALF: f64 = std::f64::consts::FRAC_1_SQRT_2;

fn tilt([x, y, z]: [f64; 3]) -> [f64; 3] {
    [x, y, z + x]
}

/// The last three numbers of the lines that start with `prefix`.
fn vectors(text: &str, prefix: &str) -> Vec<f64> {
    let last_three = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        words[words.len() - 3..].iter().map(|word| word.parse::<f64>().unwrap()).collect::<Vec<_>>()
    };
    text.lines().filter(|line| line.starts_with(prefix)).flat_map(last_three).collect()
}

fn obj_normals(text: &str, to: impl Fn([f64; 3]) -> [f64; 3]) -> Vec<f64> {
    let mesh = read("obj", text);
    vectors(&write_text(&mesh, &moved(&mesh, to), "obj").0, "vn ")
}

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

#[test]
fn the_side_stays_whatever_the_winding() {
    for faces in ["f 1//1 2//1 3//1 4//1\n", "f 4//1 3//1 2//1 1//1\n", "f 1//1 2//1 3//1\nf 1//1 4//1 3//1\n"] {
        assert_close(&obj_normals(&format!("{SQUARE}vn 0 0 1\n{faces}"), tilt), &[-HALF, 0.0, HALF], 1e-6);
        assert_close(&obj_normals(&format!("{SQUARE}vn 0 0 -1\n{faces}"), tilt), &[HALF, 0.0, -HALF], 1e-6);
    }
}

#[test]
fn placeholders_follow_the_winding() {
    for stored in ["0 0 0", "1 0 0", "nan nan nan"] {
        let text = format!("{SQUARE}vn {stored}\nf 1//1 2//1 3//1\n");
        assert_close(&obj_normals(&text, |[x, y, z]| [x, y, z + y]), &[0.0, -HALF, HALF], 1e-6);
    }
}

#[test]
fn hard_edges_stay_hard_and_unused_or_unmoved_normals_stay_put() {
    let text = format!("{SQUARE}v 0 0 -1\nvn 0 0 1\nvn -0.9 0 0\nvn 7 7 7\nf 1//1 2//1 3//1 4//1\nf 1//2 4//2 5//2\n");
    assert_close(&obj_normals(&text, tilt), &[-HALF, 0.0, HALF, -0.9, 0.0, 0.0, 7.0, 7.0, 7.0], 1e-6);
}

#[test]
fn a_seam_stays_smooth_only_if_it_was() {
    let header = PLY_HEADER.replace("vertex 3", "vertex 6").replace("face 1", "face 2");
    let header = header.replace("float z\n", "float z\nproperty float nx\nproperty float ny\nproperty float nz\n");
    for (left_normal, at_seam) in [("0 0 1", [0.0, 0.0, 1.0]), ("0.01 0 1", [-HALF, 0.0, HALF])] {
        let left = ["0 0 0", "0 1 0", "-1 0 0"].map(|point| format!("{point} {left_normal}\n")).concat();
        let mesh = read("ply", format!("{header}0 0 0 0 0 1\n1 0 0 0 0 1\n0 1 0 0 0 1\n{left}3 0 1 2\n3 3 4 5\n"));
        let (text, _) = write_text(&mesh, &moved(&mesh, |[x, y, _]| [x, y, x.abs()]), "ply");
        assert_close(&vectors(&text, "0 0 0 ")[..3], &at_seam, 1e-6);
        assert_close(&vectors(&text, "1 0 1 "), &[-HALF, 0.0, HALF], 1e-6);
    }
}

#[test]
fn obj_normals_that_no_face_names_belong_to_the_vertices() {
    let text = format!("{SQUARE}{}f 1 2 3 4\n", "vn 0 0 1\n".repeat(4));
    assert_close(&obj_normals(&text, tilt), &[-HALF, 0.0, HALF].repeat(4), 1e-6);
}

#[test]
fn facet_normals_of_stl_and_ply() {
    for side in [1.0, -1.0] {
        let expected = [-HALF * side, 0.0, HALF * side];
        let mesh = read("stl", format!("solid\n{}endsolid\n", TEXT_FACET.replace("0 0 1", &format!("0 0 {side}"))));
        assert_close(&vectors(&write_text(&mesh, &moved(&mesh, tilt), "stl").0, "facet"), &expected, 1e-6);

        let mut facet = FACET;
        facet[2] = side as f32;
        let mesh = read("stl", binary_stl(b"kept", &[facet], 0x1234));
        (facet[0], facet[2], facet[8]) = (expected[0] as f32, expected[2] as f32, 1.0);
        let bytes = write(&mesh, &moved(&mesh, tilt), "stl").0;
        facet[1] = f32::from_le_bytes(bytes[88..92].try_into().unwrap());
        assert!(facet[1] == 0.0 && bytes == binary_stl(b"kept", &[facet], 0x1234));

        let header =
            PLY_HEADER.replace("end_header", "property char nx\nproperty char ny\nproperty char nz\nend_header");
        let mesh = read("ply", format!("{header}0 0 0\n1 0 0\n0 1 0\n3 0 1 2 0 0 {}\n", 100.0 * side));
        assert_close(
            &vectors(&write_text(&mesh, &moved(&mesh, tilt), "ply").0, "3 "),
            &expected.map(|x| 100.0 * x),
            0.5,
        );
    }
}

#[test]
fn a_facet_that_noise_had_folded_over_follows_its_winding() {
    let folded = TEXT_FACET.replace("0 0 1", "0 0 -1").replace("0 1 0", "0 -1 0");
    let mesh = read("stl", format!("solid\n{folded}endsolid\n"));
    let (text, _) = write_text(&mesh, &moved(&mesh, |[x, y, z]| [x, y.abs(), z]), "stl");
    assert_eq!(vectors(&text, "facet"), [0.0, 0.0, 1.0]);
}

#[test]
fn a_conversion_recomputes_them_too() {
    let mesh = read("off", "NOFF\n3 1 0\n0 0 0 0 0 -1\n1 0 0 0 0 -1\n0 1 0 0 0 -1\n3 0 1 2\n");
    assert_close(&vectors(&write_text(&mesh, &moved(&mesh, tilt), "obj").0, "vn"), &[HALF, 0.0, -HALF].repeat(3), 1e-6);
}
