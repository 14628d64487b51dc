//! Results that a user can answer for: what moved, the guarantees in files, regions and masks.

use crate::shapes::{Point, Shape};
use crate::*;

impl Shell {
    /// A noisy roof whose left half is red, and has a material and a group of its own.
    fn make_halves(&self) {
        let (roof, mut text) = (Shape::roof(31, 0.2), "mtllib halves.mtl\n".to_owned());
        let points: Vec<Point> = (0..roof.vertex_count()).map(|vertex| roof.point(vertex)).collect();
        text.extend(
            points.iter().map(|p| format!("v {} {} {:.4} {} 0 0\n", p.x, p.y, p.z, 255 * u8::from(p.x < 15.0))),
        );
        for (heading, is_left) in [("usemtl stone\ng wall left\n", true), ("usemtl paint\ng right\n", false)] {
            let faces = roof
                .faces()
                .iter()
                .filter(|face| face.iter().any(|&vertex| points[vertex as usize].x < 15.0) == is_left);
            text += heading;
            text.extend(faces.map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)));
        }
        self.put("halves.obj", text);
        self.put("halves.mtl", "newmtl stone\nKd 1 1 1\nnewmtl paint\nKd 0 1 0\n");
    }

    /// The x of each vertex that has moved, as a range.
    fn moved_columns(&self, input: &str, flags: &str) -> [f64; 2] {
        let output = format!("moved.{}", input.rsplit('.').next().unwrap());
        self.run(&format!("denoise {input} -o {output} {flags}"), 0);
        let scan = MeshFile::read(self.path(input)).unwrap();
        let moved = self
            .moves(input, &output)
            .into_iter()
            .zip(scan.positions().chunks(3))
            .filter(|(distance, _)| *distance > 0.0);
        moved.fold([f64::MAX, f64::MIN], |[low, high], (_, point)| [low.min(point[0]), high.max(point[0])])
    }
}

#[test]
fn the_summary_the_json_and_the_deviation_agree() {
    let shell = Shell::new();
    let (out, summary) =
        shell.run("denoise noisy.ply -o clean.ply --save-deviation moved.ply --max-displacement 0.005 --json", 0);
    let (report, moves): (Value, _) = (serde_json::from_str(&out).unwrap(), shell.moves("noisy.ply", "clean.ply"));
    assert!(summary.contains("; moved 0.005 at most") && summary.contains("% at the cap; volume "), "{summary}");
    assert!(
        (report["moved"]["mean"].as_f64().unwrap() * moves.len() as f64 / moves.iter().sum::<f64>() - 1.0).abs() < 1e-3
    );
    assert!(report["volume_change"].as_f64().unwrap().abs() < 0.01);
    let bytes = shell.read("moved.ply");
    let header = "property double z\nproperty float deviation\nelement face";
    assert!(String::from_utf8_lossy(&bytes[..300]).contains(header));
    let start = bytes.windows(11).position(|word| word == b"end_header\n").unwrap() + 11;
    let deviations =
        bytes[start..].chunks(28).map(|vertex| f64::from(f32::from_le_bytes(vertex[24..].try_into().unwrap())));
    assert!(moves.iter().zip(deviations).all(|(distance, deviation)| (distance - deviation.abs()).abs() < 2e-5));
    shell.fails("denoise noisy.ply -o clean.ply --save-deviation moved.stl", 2, "must end in .ply, .vtp or .vtk");
    shell.fails("denoise noisy.ply -o clean.ply --save-deviation noisy.ply", 2, "noisy.ply");
}

#[test]
fn blocks_report_the_same_moves_and_volume_and_fade_across_their_seams() {
    let (shell, mut scene) = (Shell::new(), Shape::ring(160_000, 0.2));
    scene.append(&Shape::ring(3000, 0.3).map(|point| point + Point::z() * 100.0));
    let closed_corners = scene.triangles.len();
    scene.append(&Shape::roof(20, 0.2).map(|point| point - Point::z() * 100.0));
    shell.save("scene.ply", &scene);
    shell.put(
        "mask.txt",
        (0..scene.vertex_count())
            .map(|vertex| if (scene.point(vertex).x / 30.0).sin() > 0.5 { "1\n" } else { "0\n" })
            .collect::<String>(),
    );
    let flags = "--mask mask.txt --region box:-inf,-40,-inf,inf,inf,inf --invert-mask --feather 9 --boundary smooth";
    let [whole, blocks] = ["whole.ply", "blocks.ply --total-memory 40M"]
        .map(|output| shell.json(&format!("denoise scene.ply {flags} -o {output}")));
    assert!(blocks["blocks"]["count"].as_u64().unwrap() > 2 && whole["blocks"].is_null());
    for (figure, tolerance) in [("/moved/max", 1e-3), ("/moved/rms", 1e-4)] {
        let [whole, blocks] = [&whole, &blocks].map(|report| report.pointer(figure).unwrap().as_f64().unwrap());
        assert!((whole - blocks).abs() < tolerance, "{figure}: {whole} and {blocks}");
    }
    let closed = |shape: Shape| Shape { triangles: shape.triangles[..closed_corners].to_vec(), ..shape }.volume();
    let change = closed(shell.shape("blocks.ply")) / closed(scene) - 1.0;
    assert!((blocks["volume_change"].as_f64().unwrap() / change - 1.0).abs() < 0.01, "{change} {blocks}");
    assert!(shell.moves("whole.ply", "blocks.ply").into_iter().fold(0.0, f64::max) < 0.05);
    for flag in ["--keep-volume", "--avoid-crossings", "--save-deviation moved.ply"] {
        let words = format!("{} needs the whole mesh in memory", flag.split(' ').next().unwrap());
        shell.fails(&format!("denoise scene.ply -o blocks.ply --total-memory 40M {flag}"), 1, &words);
    }
    shell.fails(
        "denoise scene.ply -o blocks.ply --total-memory 40M --mask mask.txt --feather 500",
        2,
        "--feather must be at most",
    );
}

#[test]
fn crossings_are_avoided_in_the_coordinates_as_each_format_rounds_them() {
    let shell = Shell::new();
    // So far out, floats have steps of a sixteenth of an edge.
    let scan = Shape::sheet_over_fins(40).map(|point| (point + Point::repeat(6e5)).map(|x| f64::from(x as f32)));
    let crossings = |name: &str| shell.json(&format!("info {name} --crossings"))["crossing_faces"].as_u64().unwrap();
    shell.save("scan.ply", &scan);
    assert_eq!(crossings("scan.ply"), 0);
    for (input, output) in
        [("ply", "ply"), ("ply", "stl"), ("ply", "glb"), ("glb", "glb"), ("vtp", "vtp"), ("obj", "obj")]
    {
        shell.run(&format!("denoise scan.ply -o in.{input} --strength 0"), 0);
        let [free, kept] = ["", "--avoid-crossings"].map(|flag| {
            shell.run(&format!("denoise in.{input} -o out.{output} {flag}"), 0);
            crossings(&format!("out.{output}"))
        });
        assert!(free > 10 && kept == 0, "{input} to {output}: {free} and {kept}");
    }
}

#[test]
fn a_mask_is_a_colour_a_name_or_a_painted_copy() {
    let shell = Shell::new();
    shell.make_halves();
    for format in ["glb", "off", "vtp", "ply"] {
        shell.run(&format!("denoise halves.obj -o halves.{format} --strength 0"), 0);
    }
    let text = String::from_utf8(shell.read("halves.obj")).unwrap();
    let (vertices, faces): (Vec<&str>, Vec<&str>) =
        text.lines().filter(|line| line.starts_with(['v', 'f'])).partition(|line| line.starts_with('v'));
    let backward = faces.iter().map(|face| face.replace(' ', " -"));
    shell.put(
        "reversed.obj",
        vertices.iter().rev().map(|&line| line.to_owned()).chain(backward).collect::<Vec<_>>().join("\n"),
    );
    shell.run("denoise reversed.obj -o painted.ply --strength 0", 0);

    for (input, flags, columns) in [
        ("obj", "--mask red", [0.0, 14.0]),
        ("obj", "--mask red --join", [0.0, 14.0]),
        ("glb", "--mask red", [0.0, 14.0]),
        ("glb", "--mask RED --invert-mask", [15.0, 30.0]),
        ("off", "--mask red", [0.0, 14.0]),
        ("vtp", "--mask red", [0.0, 14.0]),
        // The rim belongs to the faces of both sides, so it stays either way.
        ("obj", "--mask stone", [0.0, 14.0]),
        ("obj", "--mask left --invert-mask", [16.0, 30.0]),
        ("glb", "--mask paint", [16.0, 30.0]),
        ("glb", "--mask paint --invert-mask", [0.0, 14.0]),
        ("obj", "--mask painted.ply", [0.0, 14.0]),
        ("glb", "--mask painted.ply:red --invert-mask --feather 2", [15.0, 30.0]),
        ("ply", "--mask red --region box:5,-1,-99,99,99,99", [5.0, 14.0]),
        ("ply", "--region box:3,0,-99,4,99,99 --region sphere:25,15,-6,2.5", [3.0, 27.0]),
    ] {
        assert_eq!(shell.moved_columns(&format!("halves.{input}"), flags), columns, "{input} {flags}");
    }
    shell.fails("denoise halves.glb -o out.glb --mask brick", 1, "it has `red`, `green`, `blue`, `paint`, `stone`");
    shell.fails("denoise noisy.ply -o out.ply --mask halves.ply:green --region cube:1", 2, "box:X0,Y0,Z0,X1,Y1,Z1");
    shell.fails("denoise halves.obj -o out.obj --mask noisy.ply", 1, "no vertex colours");
    shell.fails("denoise halves.obj -o out.obj --invert-mask", 2, "--mask");
    shell.save("far.ply", &Shape::roof(50, 0.2));
    shell.fails("denoise far.ply -o out.ply --mask painted.ply", 1, "painted.ply: this is not the surface of far.ply");
}

#[test]
fn compare_takes_another_surface_or_saved_normals() {
    let shell = Shell::new();
    let plane = |side: usize, height: f64| {
        Shape::grid(side, side, [false; 2], |x, y| {
            Point::new(x as f64, y as f64, 0.0) * (20.0 / (side - 1) as f64) + Point::z() * height
        })
    };
    shell.save("scan.ply", &plane(21, -0.25));
    shell.save("model.stl", &plane(2, 0.0));
    let report = shell.json("compare scan.ply model.stl --distance-map map.vtp");
    assert_eq!((&report["matched"], &report["flipped_faces"]), (&json!("nearest"), &json!(0)));
    assert!(
        ["max", "mean", "rms"].iter().all(|figure| (report["distance"][figure].as_f64().unwrap() - 0.25).abs() < 1e-12)
    );
    shell.fails("denoise map.vtp -o out.vtp --mask distance", 1, "the mask `distance` is -0.25");
    assert_eq!(shell.json("compare noisy.ply truth.ply --nearest")["matched"], "nearest");

    shell.run("denoise noisy.ply -o clean.ply --save-normals normals.txt", 0);
    let of_normals = shell.json("compare normals.txt truth.ply");
    assert!((of_normals["mean_angle_deg"].as_f64().unwrap() - shell.angle("clean.ply", "truth.ply")).abs() < 0.01);
    assert!(of_normals["distance"].is_null() && of_normals["vertex_error"].is_null());
    shell.fails("compare normals.txt model.stl", 1, "normals, but model.stl has 2 triangles");
}

#[test]
fn a_preview_looks_from_where_it_is_told() {
    let shell = Shell::new();
    let [first, same, other] = ["-z", "0,0,-5", "z"].map(|view| {
        shell.run(&format!("denoise noisy.ply -o clean.ply --strength 0 --preview look.png --view {view}"), 0);
        shell.read("look.png")
    });
    assert!(first == same && first != other);
    shell.fails("denoise noisy.ply -o clean.ply --preview look.png --view 0,0,0", 2, "not all 0");
}
