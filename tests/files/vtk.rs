//! VTK's formats. `python/tests/libraries` holds them to VTK itself.

use planish::files::Format;

use crate::*;

const LEGACY: &str = "# vtk DataFile Version 4.2\n3D Slicer output. SPACE=RAS\nASCII\nDATASET POLYDATA\nPOINTS 5 float\n\
                      0 0 0 1 0 0\n1 1 0 0 1 0\n2 0 0\nLINES 1 3\n2 0 4\nPOLYGONS 1 5\n4 0 1 2 3\n\
                      TRIANGLE_STRIPS 1 5\n4 1 4 2 2\nPOINT_DATA 5\nSCALARS free float\nLOOKUP_TABLE default\n0 1 1 0 0.5\n\
                      NORMALS n float\n0 0 1 0 0 1 0 0 1 0 0 1 0 0 1\n";
const XML: &str = r#"<?xml version="1.0"?>
<VTKFile type="PolyData"><PolyData><!-- kept --><Piece NumberOfPoints='3' NumberOfPolys="1">
<Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">0 0 0 1 0 0 0 1 0</DataArray></Points>
<Polys><DataArray type="UInt8" Name="connectivity" format="binary">AwAAAA==
AAEC</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray></Polys>
</Piece></PolyData></VTKFile>
"#;

fn lifted(mesh: &MeshFile) -> Vec<f64> {
    moved(mesh, |[x, y, z]| [x, y, z + 0.75 * x])
}

#[test]
fn only_the_numbers_of_points_and_normals_change() {
    for text in [LEGACY.to_owned(), LEGACY.replace('\n', "\r\n")] {
        let mesh = read("vtk", &text);
        assert_eq!((mesh.format(), mesh.triangles()), (Format::Vtk, &[0, 1, 2, 0, 2, 3, 1, 4, 2][..]));
        assert_eq!(mesh.read_mask("free").unwrap(), [0.0, 1.0, 1.0, 0.0, 0.5]);
        let expected = text
            .replace("0 0 0 1 0 0", "0 0 0 1 0 0.75")
            .replace("1 1 0 0 1 0", "1 1 0.75 0 1 0")
            .replace("2 0 0", "2 0 1.5");
        let normals = expected.replace("0 0 1 0 0 1 0 0 1 0 0 1 0 0 1", &["-0.6 0 0.8"; 5].join(" "));
        assert_eq!(write_text(&mesh, &lifted(&mesh), "vtk"), (normals, vec![]));
    }
    let mesh = read("vtp", XML);
    assert_eq!(write_text(&mesh, &lifted(&mesh), "vtp").0, XML.replace("0 0 0 1 0 0 ", "0 0 0 1 0 0.75 "));
}

#[test]
fn a_conversion_keeps_all_between_the_two_and_names_what_others_drop() {
    let mut mesh = read("vtk", LEGACY);
    for extension in ["vtp", "vtk", "vtp.gz", "vtp"] {
        let (bytes, warnings) = write(&mesh, mesh.positions(), extension);
        assert!(warnings.iter().all(|warning| warning.ends_with(": comments")), "{warnings:?}");
        mesh = read(extension, bytes);
        assert_eq!(mesh.read_mask("free").unwrap(), [0.0, 1.0, 1.0, 0.0, 0.5]);
    }
    let (text, warnings) = write_text(&mesh, &lifted(&mesh), "obj");
    assert!(text.starts_with("# SPACE=RAS\n") && text.contains("vn -0.6 0 0.8\n"), "{text}");
    assert_eq!(warnings, ["dropped in the conversion to OBJ: the point array `free`, lines"]);
}

#[test]
fn faults_are_named() {
    let deep = format!("<PolyData>{}", "<a>".repeat(200));
    let compressed = r#"<VTKFile compressor="vtkLZ4DataCompressor" "#;
    for (text, words) in [
        (
            LEGACY.replace("POLYDATA", "UNSTRUCTURED_GRID"),
            "line 4: this VTK file holds `UNSTRUCTURED_GRID`, not polygonal",
        ),
        (LEGACY.replace("POINTS 5", "POINTS 99999999999999"), "truncated"),
        (LEGACY.replace("POINTS 5", "POINTS 4"), "line 8: `2` does not belong here"),
        (LEGACY.replace("4 0 1 2 3", "4 0 1 2 5"), "the index 5 is out of range for 5 points"),
        (LEGACY.replace("4 0 1 2 3", "4 0 1 2 -1"), "an index is out of range"),
        (LEGACY.replace("4 0 1 2 3", "3 0 1 2 3"), "do not make 1 cells"),
        (LEGACY.replace("1 1 0 0 1 0", "1 1,5 0 0 1 0"), "line 7: `1,5` has a comma"),
        (LEGACY.replace("5 float", "5 real"), "`real` is none of VTK's types"),
        (XML.replace("\"PolyData\"", "\"ImageData\""), "extract its surface"),
        (XML.replace("'3'", "'4'"), "line 3: the array `Points`: it has 9 numbers, where 12 were announced"),
        (XML.replace(">3<", ">2<"), "must rise from 0 to the 3 indices"),
        (XML.replace("AAEC", "AA*C"), "base64 is damaged"),
        (XML.replace("AwAAAA", "BAAAAA"), "shorter than its header"),
        (XML.replace("</Polys>", "</Lines>"), "line 6"),
        (XML.replace("</VTKFile>", ""), "truncated"),
        (XML.replace("<PolyData>", &deep), "nested deeper than the limit"),
        // One empty block that claims to hold 2 GiB.
        (
            XML.replace("<VTKFile ", compressed).replace("AwAAAA==\nAAEC", "AQAAAAAAAIAAAAAAAAAAAA=="),
            "expands to more than the limit",
        ),
    ] {
        let message = try_read("vtk", text).unwrap_err().to_string();
        assert!(message.contains("mesh.vtk: ") && message.contains(words), "{words}: {message}");
    }
}

#[test]
fn no_cut_or_changed_byte_goes_unnoticed_or_panics() {
    let mesh = read("vtk", LEGACY);
    let xml = write(&mesh, mesh.positions(), "vtp").0;
    for bytes in [write(&read("vtp", &xml), mesh.positions(), "vtk").0, xml.clone(), XML.into(), LEGACY.into()] {
        for at in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 0x47;
            for damaged in
                [&bytes[..at], &changed[..]].into_iter().filter_map(|bytes| MeshFile::read_from(bytes, "mesh.vtk").ok())
            {
                for format in [Format::Vtk, Format::Vtp, Format::Ply] {
                    damaged.write_to(&lifted(&damaged), format, Vec::new()).unwrap();
                }
            }
        }
    }
    assert!((0..xml.len() - 2).all(|len| MeshFile::read_from(&xml[..len], "mesh.vtp").is_err()));
}
