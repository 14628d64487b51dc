//! Another format carries over what it can hold and names the rest.

use planish::files::MeshFile;
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Ply, Property};

use crate::*;

fn convert(mesh: &MeshFile, extension: &str) -> (Vec<u8>, String) {
    let (bytes, warnings) = write(mesh, mesh.positions(), extension);
    (bytes, warnings.join("\n"))
}

/// Read by a parser that is not ours.
fn parse_ply(bytes: &[u8]) -> Ply<DefaultElement> {
    Parser::new().read_ply(&mut &*bytes).unwrap()
}

fn rich_ply() -> MeshFile {
    let floats =
        ["x", "y", "z", "nx", "ny", "nz", "u", "v", "quality"].map(|name| format!("property float {name}\n")).concat();
    let color = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    let vertices = ["0 0", "1 0", "1 1", "0 1"].map(|xy| format!("{xy} 0 0 0 1 {xy} 7 255 51 0 102\n")).concat();
    let text = format!(
        "ply\nformat ascii 1.0\ncomment scanned\ncomment TextureFile a.png\nelement vertex 4\n{floats}{color}\
         property uchar alpha\nelement face 1\nproperty list uchar int vertex_indices\n{color}\
         element camera 1\nproperty float zoom\nend_header\n{vertices}4 0 1 2 3 1 2 3\n2.5\n"
    );
    read("ply", text)
}

#[track_caller]
fn assert_names(warnings: &str, dropped: &[&str]) {
    let listed: Vec<_> = warnings.split_once(": ").map_or(vec![], |(_, list)| list.split(", ").collect());
    assert!(listed.len() == dropped.len() && dropped.iter().all(|name| warnings.contains(name)), "{warnings}");
}

#[test]
fn ply_to_obj() {
    let (bytes, warnings) = convert(&rich_ply(), "obj");
    let text = String::from_utf8(bytes).unwrap();
    for line in ["# scanned", "v 1 0 0 1 0.2 0", "vt 1 1", "vn 0 0 1", "f 1/1/1 2/2/2 3/3/3 4/4/4"] {
        assert!(text.lines().any(|written| written == line), "{text}");
    }
    assert_names(&warnings, &["face colours", "`quality`", "`camera`", "`a.png`", "alpha"]);
}

#[test]
fn ply_to_off_and_back() {
    let (bytes, warnings) = convert(&rich_ply(), "off");
    let text = String::from_utf8(bytes).unwrap();
    assert!(
        text.starts_with("STCNOFF\n4 1 0\n0 0 0 0 0 1 255 51 0 102 0 0\n")
            && text.ends_with("4 0 1 2 3 1 2 3 255\n# scanned\n")
    );
    assert_names(&warnings, &["`quality`", "`camera`", "`a.png`"]);

    let (bytes, warnings) = convert(&read("off", text), "ply");
    let ply = parse_ply(&bytes);
    let (vertex, face) = (&ply.payload["vertex"][2], &ply.payload["face"][0]);
    assert_eq!([&vertex["x"], &vertex["nz"], &vertex["t"]], [&Property::Float(1.0); 3]);
    assert_eq!([&vertex["green"], &vertex["alpha"], &face["blue"]], [51, 102, 3].map(Property::UChar).each_ref());
    assert_eq!(face["vertex_indices"], Property::ListInt(vec![0, 1, 2, 3]));
    assert_eq!((ply.header.comments, warnings), (vec!["scanned".into()], String::new()));
}

#[test]
fn ply_to_stl() {
    let (bytes, warnings) = convert(&rich_ply(), "stl");
    assert_eq!(bytes.len(), 84 + 2 * 50);
    assert!(!bytes.starts_with(b"solid"));
    let dropped = [
        "vertex colours",
        "face colours",
        "normals",
        "UVs",
        "comments",
        "`quality`",
        "`camera`",
        "`a.png`",
        "polygons",
    ];
    assert_names(&warnings, &dropped);
}

#[test]
fn obj_seams_become_per_face_texture_coordinates() {
    let text = "mtllib a.mtl\ng top\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 0.1\nvt 0 0\nvt 0.5 1\nvn 0 0 1\nvn 0 1 0\n\
                f 1/1/1 2/1/1 3/2/1\nf 2/2/2 1/2/2 4/1/2\nl 1 2\n";
    let (bytes, warnings) = convert(&read("obj", text), "ply");
    let ply = parse_ply(&bytes);
    assert_eq!(ply.payload["face"][1]["texcoord"], Property::ListFloat(vec![0.5, 1.0, 0.5, 1.0, 0.0, 0.0]));
    assert_eq!(ply.payload["vertex"][3]["z"], Property::Double(0.1));
    assert_names(&warnings, &["normals", "materials", "groups", "lines"]);

    let text = String::from_utf8(convert(&read("ply", bytes), "obj").0).unwrap();
    assert!(text.contains("vt 0 0\nvt 0 0\nvt 0.5 1\n") && text.ends_with("f 2/4 1/5 4/6\n"), "{text}");
}

#[test]
fn seams_on_polygons_are_kept_with_a_warning() {
    let mesh = read("obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 2/1 3/1 4/1\nf 3/2 2/2 1/2\n");
    let (bytes, warnings) = convert(&mesh, "ply");
    assert_eq!(parse_ply(&bytes).payload["face"][0]["texcoord"], Property::ListFloat(vec![0.0; 8]));
    assert!(warnings.starts_with("MeshLab cannot open"));
}

#[test]
fn stl_solids_and_colours() {
    let solids = read("stl", format!("solid a\n{TEXT_FACET}endsolid\nsolid b c\n{TEXT_FACET}endsolid\n"));
    assert!(convert(&solids, "obj").0.ends_with(b"o a\nf 1 2 3\no b c\nf 1 2 3\n"));
    assert_names(&convert(&solids, "ply").1, &["face normals", "solids"]);
    for (header, red) in [(&b""[..], 0xfc00), (b"COLOR=\0\0\0\0", 0x001f), (b"COLOR=\xff\0\0\0", 0x8000)] {
        let off = String::from_utf8(convert(&read("stl", binary_stl(header, &[FACET], red)), "off").0).unwrap();
        assert!(off.contains("3 0 1 2 255 0 0 255\n"), "{off}");
    }
}

#[test]
fn a_polygon_too_long_for_a_byte() {
    let vertices: String = (0..300).map(|i| format!("v {i} {} 0\n", i * i)).collect();
    let face: String = (1..=300).map(|i| format!(" {i}")).collect();
    let ply = parse_ply(&convert(&read("obj", format!("{vertices}f{face}\n")), "ply").0);
    assert_eq!(ply.payload["face"][0]["vertex_indices"], Property::ListInt((0..300).collect()));
}

#[test]
fn a_new_mesh_with_face_colours() {
    let mesh = MeshFile::from_mesh(vec![0., 0., 0., 1., 0., 0., 0., 1., 0.], vec![0, 1, 2]).unwrap();
    let mesh = mesh.with_face_colors(vec![[1, 128, 255]]).unwrap();
    let ply = parse_ply(&convert(&mesh, "ply").0);
    assert_eq!(
        ["red", "green", "blue"].map(|name| ply.payload["face"][0][name].clone()),
        [1, 128, 255].map(Property::UChar)
    );
    assert_names(&convert(&mesh, "obj").1, &["face colours"]);
}
