//! Habits of other programs, which a file keeps when it is written again.

use std::io::Write;

use serde_json::json;

use crate::gltf::model::Model;
use crate::*;

const TRIANGLE: [f64; 9] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

#[test]
fn a_decimal_comma_is_read_and_kept() {
    let points = "0,500 0,000 0,000\n1,250 0,000 -1,500\n0,000 1,000 0,000\n";
    let prefixed = |keyword: &str| points.lines().map(|line| format!("{keyword} {line}\n")).collect::<String>();
    for (extension, text) in [
        ("obj", format!("# 1,234 of them\n{}f 1 2 3\n", prefixed("v"))),
        ("ply", format!("{PLY_HEADER}{points}3 0 1 2\n")),
        ("off", format!("OFF\n3 1 0\n{points}3 0 1 2\n")),
        (
            "stl",
            format!("solid\nfacet normal 0,0e+00 0 1\nouter loop\n{}endloop\nendfacet\nendsolid\n", prefixed("vertex")),
        ),
    ] {
        let mesh = read(extension, text);
        assert_eq!(mesh.positions(), [0.5, 0.0, 0.0, 1.25, 0.0, -1.5, 0.0, 1.0, 0.0]);
        let lifted = moved(&mesh, |[x, y, z]| [x, y, z + 0.125]);
        let written = write_text(&mesh, &lifted, extension).0;
        assert!(written.contains("1,250 0,000 -1,375\n") && !written.contains("0."), "{written}");
        assert_eq!(read(extension, written).positions(), lifted);
    }
    let long = read("obj", format!("v 0,25{} 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "0".repeat(80)));
    assert_eq!(long.positions()[0], 0.25);
}

#[test]
fn an_stl_may_part_its_keywords() {
    let facet = TEXT_FACET.replace("endloop", "end loop").replace("endfacet", "END  FACET");
    let mesh = read("stl", format!("solid a\n{}end solid a\n", facet.repeat(20_000)));
    assert!(mesh.positions() == TRIANGLE && mesh.triangles().len() == 60_000 && mesh.warnings().is_empty());
}

#[test]
fn gzip_may_be_padded_with_zeros() {
    let member = |text: &str| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    let [points, face] = ["v 0 0 0\nv 1 0 0\nv 0 1 0\n", "f 1 2 3\n"].map(member);
    for zeros in [1, 512, 100_000].map(|len| vec![0; len]) {
        assert_eq!(read("obj.gz", [&points[..], &zeros, &face, &zeros].concat()).positions(), TRIANGLE);
        bad_input::check("obj.gz", [&points[..], &face, &zeros, b"and something else"].concat(), "", "gzip");
    }
}

#[test]
fn slicers_axes_survive_any_two_conversions() {
    const FORMATS: [&str; 6] = ["ply", "obj", "stl", "off", "glb", "gltf"];
    for space in ["SPACE=RAS", "SPACE=LPS"] {
        let remarks = "# a remark\n".repeat(200);
        // Floats are too coarse for the last, so its STL is text.
        for mesh in [
            read("stl", format!("solid 3D Slicer output. {space}\n{TEXT_FACET}endsolid\n")),
            read("stl", binary_stl(format!("3D Slicer output. {space}").as_bytes(), &[FACET], 0)),
            read("obj", format!("{remarks}# {space}\nv 1e9 0 0\nv 1000000001 0 0\nv 1e9 1 0\nf 1 2 3\n")),
        ] {
            for (first, second) in FORMATS.into_iter().flat_map(|first| FORMATS.map(|second| (first, second))) {
                let between = read(first, write(&mesh, mesh.positions(), first).0);
                let bytes = write(&between, between.positions(), second).0;
                let start = if second == "stl" { &bytes[..80] } else { &bytes };
                assert!(String::from_utf8_lossy(start).contains(space), "{first} to {second}");
            }
        }
    }
}

#[test]
fn a_glb_may_require_the_older_techniques() {
    let mut model = Model::plain();
    model.require("KHR_technique_webgl");
    assert_eq!(model.read().positions(), Model::plain().read().positions());
}

#[test]
fn a_glb_with_metadata_keeps_its_chunks_at_multiples_of_eight() {
    for len in 0..8 {
        let extension = json!({ "EXT_structural_metadata": { "schemaUri": "a".repeat(len) } });
        let mut model = Model::plain().with("/extensions", extension);
        model.view(&vec![1; len + 1]);
        let mesh = model.read();
        let bytes = write(&mesh, &moved(&mesh, |[x, y, z]| [x, y, z + 0.3]), "glb").0;
        let json_len = u32::from_le_bytes(bytes[12..16].try_into().unwrap());
        assert_eq!(((20 + json_len) % 8, bytes.len() % 8), (0, 0));
    }
}
