//! Each fault gets one line with the file, the place and the cause.

use planish::files::{MeshFile, MeshOutput};

use crate::*;

#[track_caller]
pub fn check(extension: &str, bytes: impl AsRef<[u8]>, place: &str, cause: &str) {
    let message = try_read(extension, bytes).unwrap_err().to_string();
    assert!(message.contains(&format!("mesh.{extension}: {place}")) && message.contains(cause), "{message}");
    assert!(!message.contains(char::is_control), "{message}");
}

const POINTS: &str = "0 0 0\n1 0 0\n0 1 0\n";
const OBJ_POINTS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

fn binary_ply(header: &str, indices: [i32; 3]) -> Vec<u8> {
    let header = header.replace("ascii", "binary_little_endian");
    [header.as_bytes(), &[0; 36], &[3], &indices.map(i32::to_le_bytes).concat()].concat()
}

#[test]
fn empty_files() {
    for extension in ["ply", "obj", "stl", "off"] {
        for content in [&b""[..], b" \r\n", b"\xef\xbb\xbf"] {
            check(extension, content, "", "empty");
        }
    }
    check("obj", "# nothing\n", "", "empty");
    check("stl", "solid\nendsolid\n", "", "empty");
    check("stl", binary_stl(b"", &[], 0), "", "empty");
}

#[test]
fn point_clouds() {
    check("obj", OBJ_POINTS, "", "point cloud");
    check("off", format!("OFF\n3 0 0\n{POINTS}"), "", "point cloud");
    check("ply", PLY_HEADER.replace("face 1", "face 0") + POINTS, "", "point cloud");
}

#[test]
fn indices_out_of_range() {
    for index in ["3", "-1", "1.5", "4294967296", "nan"] {
        check("ply", format!("{PLY_HEADER}{POINTS}3 0 1 {index}\n"), "line 13", "out of range");
        check("off", format!("OFF\r3 1 0\r\n{POINTS}3 0 1 {index}\n"), "line 6", "out of range");
    }
    for index in ["4", "0", "-4", "4294967297", "99999999999999999999999"] {
        check("obj", format!("{OBJ_POINTS}f 1 2 {index}\n"), &format!("line 4: `{index}`"), "");
    }
    check("ply", binary_ply(PLY_HEADER, [0, 1, 3]), "byte 214", "index 3, which is out of range");
    check("ply", binary_ply(PLY_HEADER, [-1, 1, 2]), "byte 206", "index -1, which is out of range");
}

#[test]
fn counts_that_the_file_cannot_hold() {
    for count in ["4000000000", "18446744073709551615"] {
        for element in ["vertex 3", "face 1"] {
            let header = PLY_HEADER.replace(element, &format!("{}{count}", &element[..element.len() - 1]));
            check("ply", format!("{header}{POINTS}3 0 1 2\n"), "line 13", count);
            check("ply", binary_ply(&header, [0, 1, 2]), "byte", count);
        }
        check("off", format!("OFF\n{count} 1 0\n{POINTS}"), "line 5", count);
    }
    check("ply", PLY_HEADER.replace("vertex 3", "vertex -3"), "line 3", "no valid count");
    check("ply", format!("{PLY_HEADER}{POINTS}4000000000 0 1 2\n"), "line 13", "too few values");
    check("ply", binary_ply(&PLY_HEADER.replace("uchar", "uint"), [-1; 3]), "byte", "truncated");
    let mut stl = binary_stl(b"", &[FACET], 0);
    stl[80..84].copy_from_slice(&4_000_000_000u32.to_le_bytes());
    check("stl", stl, "byte 134", "4000000000");
}

#[test]
fn a_file_with_counts_is_refused_wherever_it_is_cut() {
    let with_edge = PLY_HEADER.replace("end_header", "element edge 1\nproperty int a\nproperty int b\nend_header");
    let files = [
        ("ply", format!("{PLY_HEADER}{POINTS}3 0 1 2").into_bytes()),
        ("ply", format!("{with_edge}{POINTS}3 0 1 2\n0 1").into_bytes()),
        ("ply", binary_ply(PLY_HEADER, [0, 1, 2])),
        ("off", format!("OFF\n3 1 0\n{POINTS}3 0 1 2").into_bytes()),
        ("stl", binary_stl(b"solid", &[FACET; 2], 0)),
    ];
    for (extension, bytes) in files {
        read(extension, &bytes);
        for len in 3..bytes.len() {
            check(extension, &bytes[..len], "", if extension == "stl" && len <= 81 { "" } else { "truncated" });
        }
    }
}

#[test]
fn a_file_without_counts_is_refused_when_cut_within_a_statement() {
    check("obj", format!("{OBJ_POINTS}v 1 2"), "line 4", "truncated");
    for face in ["f", "f 1 2", "f 1/1 2/1 3", "f 1/1 2/1 3/", "f 1 2 3 \\"] {
        check("obj", format!("{OBJ_POINTS}f 1 2 3\n{face}"), "line 5", "truncated");
    }
    for len in 1..TEXT_FACET.len() - 1 {
        check("stl", format!("solid\n{TEXT_FACET}{}", &TEXT_FACET[..len]), "line", "truncated");
    }
    check("obj", &utf16("\u{feff}v 0 0 0", false)[..9], "byte 9", "truncated");
}

#[test]
fn commas_that_can_be_read_in_two_ways_are_named() {
    check(
        "obj",
        "v 999 0 0\nv 1,000 0 0\nv 999 1 0\nf 1 2 3\n",
        "line 2: `1,000`",
        "decimal comma or one between thousands",
    );
    check("ply", format!("{PLY_HEADER}0 0 0\n1 0 -12,500\n0 1 0.5\n3 0 1 2\n"), "line 11", "between thousands");
    check("stl", format!("solid\n{}", TEXT_FACET.replace("x 1", "x 1,000")), "line 5", "between thousands");
    check("off", "OFF\n3 1 0\n0,5 0 0\n1 0 0\n0 1 0\n3 0 1,000 2\n", "line 6", "whole number");
    check("obj", "v 1,234.5 0 0\n", "line 1", "between thousands");
    check("obj", "v 0.5, 0.0, 0.0\n", "line 1", "separate values by spaces");
}

#[test]
fn damage_that_would_shift_the_vertices() {
    for line in ["v\u{a0}1 1 1", "v1 1 1", "\u{200b}v 1 1 1", "\"v 1 1 1\""] {
        check("obj", format!("{line}\n{OBJ_POINTS}f 1 2 3\n"), "line 1", "not a statement");
    }
    check("obj", format!("{OBJ_POINTS}{}\nf 1 2 3\n", "\0".repeat(512)), "line 4", "zero bytes");
    check("stl", format!("solid\n{}", TEXT_FACET.replace("vertex 1 0 0\n", "")), "line 7", "fewer than 3");
    check("stl", format!("solid\n{}", TEXT_FACET.replace("endloop", "normal 0 1\nendloop")), "line 8", "`endloop`");
    assert!(read("obj", format!("{OBJ_POINTS}f 1 2\nf 1 2 3\n")).warnings()[0].contains("fewer than 3"));
    check("ply", format!("{PLY_HEADER}0 0 0\n1 0\n0 1 0\n3 0 1 2\n"), "line 11", "too few values");
}

#[test]
fn faulty_headers() {
    check("ply", "hello\n", "line 1", "not a PLY file");
    check("ply", PLY_HEADER.replace("float y", "real y"), "line 5", "unknown type");
    check("ply", PLY_HEADER.replace("float y", "float q") + POINTS, "", "`x`, `y` and `z`");
    check("ply", PLY_HEADER.replace("end_header\n", POINTS), "line 9", "end_header");
    check("ply", PLY_HEADER.replace("format ascii 1.0\n", ""), "line 8", "format");
    check("off", "nOFF\n2\n3 1 0\n", "line 2", "2 dimensions");
    check("off", "4OFF\n3 1 0\n0 0 0 1\n1 0 0 2\n0 1 0 1\n3 0 1 2\n", "vertex 1", "homogeneous");
}

#[test]
fn things_that_are_not_meshes() {
    check("stl", "version https://git-lfs.github.com/spec/v1\n", "", "Git LFS");
    check("ply", b"\x1f\x8b\x08\0\0\0", "", "gzip");
    check("xyz", "1 2 3\n", "", "unknown format");
    let folder = tempfile::tempdir().unwrap();
    assert!(MeshFile::read(folder.path()).unwrap_err().to_string().ends_with("it is a folder"));
    assert!(
        MeshFile::read(folder.path().join("absent.ply")).unwrap_err().to_string().contains("absent.ply: cannot read")
    );
}

#[test]
fn arrays_that_do_not_fit() {
    for (coordinates, triangles) in [(8, vec![0, 1, 1]), (9, vec![0, 1]), (9, vec![0, 1, 3]), (9, vec![])] {
        assert!(MeshFile::from_mesh(vec![0.0; coordinates], triangles).is_err());
    }
    let mesh = MeshFile::from_mesh(vec![0.0; 9], vec![0, 1, 2]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    assert!(mesh.write(&[0.0; 6], MeshOutput::create(folder.path().join("a.ply")).unwrap()).is_err());
    assert!(mesh.with_face_colors(vec![[0; 3]; 2]).is_err());
}

#[test]
fn a_damaged_value_does_not_shift_the_rest() {
    let header = PLY_HEADER.replace("element face", "property float quality\nelement face");
    let with = |value: &str| try_read("ply", format!("{header}0 0 0\n{value} 1 0 0 5\n0 1 0 5 3 0 1 2\n"));
    assert_eq!(with("5").unwrap().triangles(), [0, 1, 2]);
    assert!(with("5x").is_err());
}
