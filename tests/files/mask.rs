//! Masks from properties and text files.

use planish::files::MeshFile;

use crate::*;

fn with_property(declaration: &str, [a, b, c]: [&str; 3]) -> MeshFile {
    let header = PLY_HEADER.replace("element face", &format!("property {declaration}\nelement face"));
    read("ply", format!("{header}0 0 0 {a}\n1 0 0 {b}\n0 1 0 {c}\n3 0 1 2\n"))
}

fn from_file(mesh: &MeshFile, bytes: impl AsRef<[u8]>) -> Result<Vec<f32>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    mesh.read_mask(&file).map_err(|error| error.to_string())
}

#[test]
fn from_a_property() {
    assert_eq!(with_property("float keep", ["0", "0.5", "1"]).read_mask("keep").unwrap(), [0.0, 0.5, 1.0]);
    assert_eq!(with_property("uchar keep", ["0", "1", "1"]).read_mask("KEEP").unwrap(), [0.0, 1.0, 1.0]);
    assert_eq!(with_property("uchar keep", ["0", "51", "255"]).read_mask("keep").unwrap(), [0.0, 0.2, 1.0]);
    assert_eq!(with_property("uchar red", ["0", "51", "0"]).read_mask("red").unwrap(), [0.0, 0.2, 0.0]);
    for (declaration, value) in [("float keep", "1.5"), ("float keep", "nan"), ("uchar keep", "2")] {
        let message = with_property(declaration, ["0", value, "1"]).read_mask("keep").unwrap_err().to_string();
        assert!(message.contains("mesh.ply: vertex 1: the mask `keep`"), "{message}");
    }
    let message = with_property("float keep", ["0"; 3]).read_mask("kep").unwrap_err().to_string();
    assert!(message.contains("`kep` is neither") && message.contains("it has `keep`"), "{message}");
}

#[test]
fn from_a_text_file() {
    let mesh = with_property("float other", ["0"; 3]);
    for bytes in [
        b"0\n.5\n1\n".to_vec(),
        b"0 5E-1\t1".to_vec(),
        b"0,\n\"0.5\"\n1;\n".to_vec(),
        utf16("\u{feff}# weights\r\n0\r\n\r\n0.5\r\n1", false),
    ] {
        assert_eq!(from_file(&mesh, bytes).unwrap(), [0.0, 0.5, 1.0]);
    }
    assert_eq!(from_file(&mesh, "0\n0,5\n1\n").unwrap(), [0.0, 0.5, 1.0]);
    for (text, complaint) in [
        ("0\n1\n", "2 weights"),
        ("", "0 weights"),
        ("0\n1\n1\n1\n", "has 3 vertices"),
        ("0\n-0.1\n1\n", "line 2: `-0.1`"),
        ("0\nnan\n1\n", "line 2: `nan`"),
        ("0,1,1\n", "line 1: `0,1,1` is not a number"),
    ] {
        assert!(from_file(&mesh, text).unwrap_err().contains(complaint));
    }
}

#[test]
fn an_stl_takes_a_weight_for_each_vertex_or_each_corner() {
    let mesh = read("stl", binary_stl(b"", &[FACET; 2], 0));
    assert_eq!(from_file(&mesh, "1 0 1").unwrap(), [1.0, 0.0, 1.0]);
    assert_eq!(from_file(&mesh, "1 0 1\n0.5 1 1").unwrap(), [0.5, 0.0, 1.0]);
}
