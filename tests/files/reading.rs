//! The forms that files come in.

use planish::files::{Format, MeshFile};

use crate::*;

const TRIANGLE: [f64; 9] = [0., 0., 0., 1., 0., 0., 0., 1., 0.];

/// Reads as the unit triangle, is written back unchanged, and takes new positions.
#[track_caller]
fn check_triangle(extension: &str, bytes: impl AsRef<[u8]>) -> MeshFile {
    let mesh = read(extension, &bytes);
    assert_eq!(corners(mesh.positions(), mesh.triangles()), TRIANGLE);
    assert!(write(&mesh, mesh.positions(), extension).0 == bytes.as_ref());
    let positions = moved(&mesh, |[x, y, z]| [x + 2.0, y, z + x]);
    assert_eq!(read(extension, write(&mesh, &positions, extension).0).positions(), positions);
    mesh
}

fn text_samples() -> [(&'static str, String); 4] {
    [
        ("ply", PLY_HEADER.replace("1.0\n", "1.0\ncomment é 😀\n") + "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
        ("obj", "# é 😀\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n".into()),
        ("off", "OFF\n# é 😀\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n".into()),
        ("stl", format!("solid é 😀\n{TEXT_FACET}endsolid\n")),
    ]
}

#[test]
fn every_text_format_takes_any_line_ending_and_encoding() {
    for (extension, text) in text_samples() {
        for ending in ["\n", "\r\n", "\r", "\r\r\n", " \t\n\n"] {
            let text = text.replace('\n', ending);
            let marked = format!("\u{feff}{text}");
            let utf32 = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
            let latin1 = text.chars().map(|c| c as u8 | u8::from(!c.is_ascii()) << 7).collect();
            let wide = [utf16(&marked, false), utf16(&marked, true), utf16(&text, false), utf16(&text, true), utf32];
            let narrow = [latin1, marked.into(), text.trim_end().into(), format!("{text}\x1a").into(), text.into()];
            for bytes in wide.into_iter().chain(narrow) {
                assert!(check_triangle(&extension.to_uppercase(), bytes).warnings().is_empty());
            }
        }
    }
}

#[test]
fn moved_text_keeps_its_encoding_even_with_a_broken_surrogate() {
    let file = |z| {
        [
            utf16("\u{feff}# ", true),
            vec![0xd8, 0],
            utf16(&format!("\r\nv 0 0 {z}\r\nv 1 0 0\r\nv 0 1 0\r\nf 1 2 3"), true),
        ]
        .concat()
    };
    let mesh = read("obj", file("0"));
    assert_eq!(write(&mesh, &[0., 0., 0.25, 1., 0., 0., 0., 1., 0.], "obj").0, file("0.25"));
}

#[test]
fn content_tells_the_format_where_the_name_does_not() {
    for (extension, text) in text_samples() {
        assert_eq!(Some(read("txt", text).format()), Format::from_path(format!("a.{extension}")));
    }
    assert_eq!(read("dat", binary_stl(b"", &[FACET], 0)).format(), Format::Stl);
    assert_eq!(read("obj", &text_samples()[0].1).format(), Format::Ply);
}

#[test]
fn numbers_in_every_spelling() {
    let mesh =
        read("obj", "v .5 1E-3 +2.\nv -.7e+002 1.5D+01 1e400\nv nan -nan(ind) -1.#IND00\nv INF -1.#INF NaN\nf 1 2 3\n");
    let (nan, inf) = (f64::NAN, f64::INFINITY);
    assert_close(mesh.positions(), &[0.5, 1e-3, 2.0, -70.0, 15.0, inf, nan, nan, nan, inf, -inf, nan], 0.0);
}

#[test]
fn obj_index_forms_and_continued_lines() {
    let start = "v 0 0 0\nv 1 0 0 1.0\nv 0 1 0 1 0 0 # red\nvt 0 0\nvn 0 0 1\n";
    for face in ["1/1 2/1 3/1", "1//1 2//1 3//1", "1/1/ 2/1/ 3/1/", "-3/-1/-1 -2/1/1 +3", "1 \\\n2\\\r\n 3", "1 2 3#4"]
    {
        assert!(check_triangle("obj", format!("{start}f {face}\n")).warnings().is_empty());
    }
    check_triangle("obj", "f 1 2 3\n# C:\\scans\\\nv 0 0 0\ng a\\\nv 1 \\\n 0 0\n\u{feff}v 0 1 0\nl 1 2\n");
    check_triangle("obj", "v 0 0 0\nv 1 0\\# x and y\n 0\nv 0 1 0\nf 1 2\\#\n3\n");
    let relative = read("obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\nv 1 1 0\nf -3 -1 -2\n");
    assert_eq!(relative.triangles(), [0, 1, 2, 1, 3, 2]);
    assert!(check_triangle("obj", format!("{start}f 1//1 2//1 3//7\n")).warnings()[0].starts_with("line 6: `3//7`"));
}

#[test]
fn ply_headers_and_bodies_that_bend_the_rules() {
    let body = "0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";
    for (from, to) in [
        ("ply\n", "\n PLY \nMade by a scanner\n\nobj_info x\n"),
        ("ascii 1.0", "ASCII\t1"),
        ("float x", "int64 X { the first }"),
        ("vertex_indices", "vertex_index"),
        ("uchar int vertex_indices", "uint float corner.ids"),
        ("element face", "element nothing 99999999999\nelement none 0\nproperty int a\nelement face"),
    ] {
        check_triangle("ply", PLY_HEADER.replace(from, to) + body);
    }
    for body in [
        "0 0 0 1 0 0 0 1 0 3 0 1 2",
        "0 0\n0\n1 0 0\n0 1 0\n3\n0 1 2\n",
        "0 0 0 9\n1 0 0\n0 1 0\n3.0 0.0 1.0 2e0 9 9\n",
    ] {
        check_triangle("ply", format!("{PLY_HEADER}{body}"));
    }
    assert!(
        check_triangle("ply", format!("{PLY_HEADER}{body}3 0 2 1\n")).warnings()[0].starts_with("line 14: more data")
    );
}

#[test]
fn binary_ply_data_may_start_with_a_line_feed() {
    for ending in ["\n", "\r\n", "\r"] {
        let header =
            PLY_HEADER.replace("ascii", "binary_little_endian").replace("float", "char").replace(" int", " uchar");
        let header = header.replace("vertex 3\n", "vertex 3\nproperty uchar tag\n").replace('\n', ending);
        check_triangle("ply", [header.as_bytes(), &[10, 0, 0, 0, 10, 1, 0, 0, 10, 0, 1, 0, 3, 0, 1, 2]].concat());
    }
}

#[test]
fn ply_strips_alternate_restart_and_skip_repeats() {
    let header = PLY_HEADER.replace("vertex 3", "vertex 5").replace("face 1", "tristrips 2");
    let mesh = read("ply", header + "0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 2 0\n8 0 1 2 3 -1 2 3 4\n5 0 0 1 2 2\n");
    assert_eq!(mesh.triangles(), [0, 1, 2, 2, 1, 3, 2, 3, 4, 1, 0, 2]);
}

#[test]
fn off_variants() {
    let extras = [
        ("OFF\n3 1 0", ""),
        ("OFF3 1 0", ""),
        ("# first\nOFF 3 1 # no edges", ""),
        ("OFF\n3\n1\n0", ""),
        ("3 1 3", ""),
        ("COFF\n3 1 0", " 255 0 0"),
        ("NOFF\n3 1 0", " 0 0 1"),
        ("NOFF\n3 1 0", ""),
        ("STCNOFF\n3 1 0", " 0 0 1 1 0 0 1 0.5 0.5"),
        ("4OFF\n3 1 0", " 1"),
        ("nOFF\n3\n3 1 0", ""),
    ];
    for (header, extra) in extras {
        check_triangle("off", format!("{header}\n0 0 0{extra}\n1 0 0{extra}\n0 1 0{extra}\n3 0 1 2 0.5 0.5 0.5\n"));
    }
    let words = [[3, 1, 0].as_slice(), &TRIANGLE.map(|x| (x as f32).to_bits()), &[3, 0, 1, 2]].concat();
    let geomview = words.iter().chain(&[0]).flat_map(|word| word.to_be_bytes());
    check_triangle("off", b"OFF BINARY\n".iter().copied().chain(geomview).collect::<Vec<_>>());
    let native = words.iter().flat_map(|word| word.to_le_bytes());
    check_triangle("off", b"OFF BINARY\n".iter().copied().chain(native).collect::<Vec<_>>());
}

#[test]
fn binary_stl_with_a_misleading_header_or_trailing_bytes() {
    for header in [
        &b"solid part"[..],
        b"solid a\nfacet normal 0 0 1\nvertex endloop endfacet\n",
        b"ply\n",
        b"OFF\n",
        &utf16("\u{feff}solid", false),
        &[0; 80],
    ] {
        for trailing in [&b""[..], b"\n", b"endsolid\n", &[7; 120]] {
            let mesh = check_triangle("stl", [&binary_stl(header, &[FACET], 0), trailing].concat());
            assert_eq!(mesh.warnings().len(), usize::from(trailing.len() >= 50));
        }
    }
    let mut worded = binary_stl(b"solid", &[FACET; 2], 0);
    worded[134..158].copy_from_slice(b"\nvertex endloop endfacet");
    assert_eq!(read("stl", [&worded[..], b"\n"].concat()).triangles().len(), 6);
    let mut uncounted = binary_stl(b"", &[FACET], 0);
    uncounted[80] = 0;
    assert_eq!(check_triangle("stl", uncounted).warnings().len(), 1);
}

#[test]
fn text_stl_variants() {
    let plain = format!("solid\n{TEXT_FACET}endsolid\n");
    check_triangle("stl", plain.to_uppercase());
    check_triangle("stl", "solid\0\nfacet vertex 0 0 0 vertex 1 0 0 vertex 0 1 0 endfacet\nendsolid\n");
    check_triangle("stl", plain.replace('\n', " "));
    check_triangle("stl", plain.replace(" normal 0 0 1", ""));
    check_triangle(
        "stl",
        format!("solid empty\nendsolid empty\nsolid a facet or vertex\0\0\ncolor 1 0 0\n{TEXT_FACET}endsolid\njunk"),
    );
    assert!(check_triangle("stl", format!("solid\n{TEXT_FACET}")).warnings()[0].contains("truncated"));

    let two = read("stl", plain.clone() + &plain.replace("vertex 0 0 0", "vertex 1 1 -0").replace("1 0 0", "1.0 -0 0"));
    assert_eq!((two.positions().len(), two.triangles()), (12, &[0, 1, 2, 3, 1, 2][..]));
}

/// Checks that the triangles tile a counter-clockwise outline, from whichever corner it starts.
#[track_caller]
fn check_tiling(outline: &[[f64; 2]], starts: usize) {
    let count = outline.len();
    let area: f64 =
        (0..count).map(|i| (outline[i], outline[(i + 1) % count])).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
    let vertices: String = outline.iter().map(|[x, y]| format!("v {x} {y} {}\n", 2.0 * x - y)).collect();
    for start in 0..starts {
        let face: String = (0..count).map(|i| format!(" {}", (start + i) % count + 1)).collect();
        let mesh = read("obj", format!("{vertices}f{face}\n"));
        assert_eq!(mesh.triangles().len(), 3 * (count - 2));
        let corners = corners(mesh.positions(), mesh.triangles());
        let covered = corners.chunks(9).map(|t| ((t[3] - t[0]) * (t[7] - t[1]) - (t[4] - t[1]) * (t[6] - t[0])).abs());
        assert_close(&[covered.sum()], &[area], 1e-9 * area);
    }
}

#[test]
fn concave_polygons_are_tiled_without_overlap() {
    let dart = [[0., 0.], [2., 1.], [4., 0.], [2., 4.]];
    let comb = [
        [0., 0.],
        [2., 0.],
        [5., 0.],
        [5., 3.],
        [4., 3.],
        [4., 1.],
        [3., 1.],
        [3., 3.],
        [2., 3.],
        [2., 1.],
        [1., 1.],
        [1., 3.],
        [0., 3.],
    ];
    let keyhole = [[0., 0.], [3., 0.], [3., 3.], [0., 3.], [0., 0.], [1., 1.], [1., 2.], [2., 2.], [2., 1.], [1., 1.]];
    let repeats = [[0., 0.], [2., 1.], [2., 1.], [4., 0.], [2., 4.], [2., 4.]];
    for outline in [&dart[..], &comb, &keyhole, &repeats] {
        check_tiling(outline, outline.len());
    }
    let star = |i: i32| {
        let (angle, radius) = (f64::from(i) * std::f64::consts::TAU / 5000.0, f64::from(10 + i * i % 7));
        [radius * angle.cos(), radius * angle.sin()]
    };
    check_tiling(&(0..5000).map(star).collect::<Vec<_>>(), 1);
}

#[test]
fn a_tangled_polygon_still_counts_n_minus_2() {
    let vertices: String = (0..20_000u64).map(|i| format!("v {} {} 0\n", i * i % 1009, i * i * i % 997)).collect();
    let face: String = (1..=20_000).map(|i| format!(" {i}")).collect();
    assert_eq!(read("obj", format!("{vertices}f 1 2\nf{face}\n")).triangles().len(), 3 * 19_998);
}

#[test]
fn an_obj_may_speak_of_stl() {
    let mesh = read("obj", "# one vertex after another, and no endfacet\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(mesh.triangles(), [0, 1, 2]);
}

#[test]
fn an_obj_in_capitals_may_have_the_length_of_an_stl() {
    let mut bytes = format!("{:<80}\x01\0\0\0", "V 0 0 0\nV 1 0 0\nV 0 1 0\nF 3 2 1\n#").into_bytes();
    bytes.resize(84 + 50, b' ');
    assert_eq!(read("obj", bytes).triangles(), [2, 1, 0]);
}

#[test]
fn a_text_stl_may_start_with_much_padding() {
    let mesh = read("stl", format!("solid part\0\0{}\n{TEXT_FACET}endsolid\n", " ".repeat(5000)));
    assert_eq!(mesh.triangles(), [0, 1, 2]);
}
