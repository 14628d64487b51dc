//! `--total-memory` and `--join`, against runs in memory.

use std::fmt::Write as _;

use crate::shapes::{Point, Shape, uniform};
use crate::*;

/// The lowest bound, which gives blocks of some 60,000 faces.
pub const SMALL: &str = "--total-memory 40M";

pub fn ring() -> Shape {
    let ring = Shape::ring(150_000, 0.2);
    ring.with_positions(&ring.single())
}

pub fn vertex_normals(shape: &Shape) -> Vec<Point> {
    let mut sums = vec![Point::zeros(); shape.vertex_count()];
    shape
        .faces()
        .iter()
        .for_each(|&face| face.iter().for_each(|&vertex| sums[vertex as usize] += shape.area_vector(face)));
    sums.iter().map(|sum| sum.try_normalize(0.0).unwrap_or(Point::z())).collect()
}

/// With vertex normals, a byte `hold` that is 0 where x > 0, face normals, and a further element.
pub fn ply(shape: &Shape, normals: &[Point], is_text: bool) -> Vec<u8> {
    let floats = |names: &str| names.split(' ').map(|name| format!("property float {name}\n")).collect::<String>();
    let mut bytes = format!(
        "ply\nformat {} 1.0\ncomment kept\nelement vertex {}\n{}property uchar hold\nelement face {}\n\
         property list uchar int vertex_indices\n{}element camera 1\nproperty uchar lens\nend_header\n",
        if is_text { "ascii" } else { "binary_little_endian" },
        shape.vertex_count(),
        floats("x y z nx ny nz"),
        shape.faces().len(),
        floats("nx ny nz"),
    )
    .into_bytes();
    let mut put = |text: String, binary: &[u8]| bytes.extend(if is_text { text.as_bytes() } else { binary });
    for (vertex, normal) in normals.iter().enumerate() {
        let point = shape.point(vertex);
        point.iter().chain(normal).for_each(|&x| put(format!("{x} "), &(x as f32).to_le_bytes()));
        let hold = if point.x > 0.0 { 0 } else { 255 };
        put(format!("{hold}\r\n"), &[hold]);
    }
    for &face in shape.faces() {
        put("3".into(), &[3]);
        face.iter().for_each(|corner| put(format!(" {corner}"), &corner.to_le_bytes()));
        shape.area_vector(face).normalize().iter().for_each(|&x| put(format!(" {x:.5}"), &(x as f32).to_le_bytes()));
        put("\r\n".into(), &[]);
    }
    put("7\r\n".into(), &[7]);
    bytes
}

/// Quads, whose normals are numbered backward and come last.
fn obj(shape: &Shape) -> String {
    let (mut text, count) = ("# kept\nmtllib absent.mtl\n".to_owned(), shape.vertex_count() as u32);
    shape.positions.chunks(3).for_each(|p| writeln!(text, "v {:.5} {:.5} {:.5}", p[0], p[1], p[2]).unwrap());
    for pair in shape.faces().chunks(2) {
        let tip = pair[1].into_iter().find(|corner| !pair[0].contains(corner)).unwrap();
        let apex = pair[0].iter().position(|corner| !pair[1].contains(corner)).unwrap();
        let quad = [pair[0][apex], pair[0][(apex + 1) % 3], tip, pair[0][(apex + 2) % 3]];
        writeln!(
            text,
            "f {}",
            quad.map(|corner| format!("{}//{}", i64::from(corner) - i64::from(count), count - corner)).join(" ")
        )
        .unwrap();
    }
    vertex_normals(shape).iter().rev().for_each(|n| writeln!(text, "vn {:.4} {:.4} {:.4}", n.x, n.y, n.z).unwrap());
    text
}

pub fn text_stl(shape: &Shape) -> String {
    let facet = |&face: &[u32; 3]| {
        let corners = face
            .map(|corner| shape.point(corner as usize))
            .map(|p| format!("vertex {:.6e} {:.6e} {:.6e}\n", p.x, p.y, p.z));
        let n = shape.area_vector(face).normalize();
        format!("facet normal {:.4} {:.4} {:.4}\nouter loop\n{}endloop\nendfacet\n", n.x, n.y, n.z, corners.concat())
    };
    format!("solid ring\n{}endsolid ring\n", shape.faces().iter().map(facet).collect::<String>())
}

/// The faces that are `wanted`, with only their own vertices; and the old number of each of those.
pub fn piece(shape: &Shape, wanted: impl Fn(usize) -> bool) -> (Shape, Vec<usize>) {
    let corners: Vec<u32> =
        shape.faces().iter().enumerate().filter(|&(face, _)| wanted(face)).flat_map(|(_, &face)| face).collect();
    let mut used: Vec<usize> = corners.iter().map(|&corner| corner as usize).collect();
    used.sort_unstable();
    used.dedup();
    let triangles = corners.iter().map(|&corner| used.binary_search(&(corner as usize)).unwrap() as u32).collect();
    (Shape { triangles, ..shape.pick(used.iter().copied()) }, used)
}

impl Shell {
    pub fn save(&self, name: &str, shape: &Shape) {
        let mesh = MeshFile::from_mesh(shape.positions.clone(), shape.triangles.clone()).unwrap();
        mesh.write(mesh.positions(), planish::files::MeshOutput::create(self.path(name)).unwrap()).unwrap();
    }

    pub fn shape(&self, name: &str) -> Shape {
        let mesh = MeshFile::read(self.path(name)).unwrap();
        Shape { positions: mesh.positions().to_vec(), triangles: mesh.triangles().to_vec() }
    }

    pub fn hidden(&self, folder: &str) -> usize {
        fs::read_dir(self.path(folder))
            .unwrap()
            .filter(|entry| entry.as_ref().unwrap().file_name().as_encoded_bytes()[0] == b'.')
            .count()
    }

    /// Runs in memory to `a.*` and in blocks to `b.*`, and holds one to the other.
    pub fn both_ways(&self, name: &str, flags: &str) {
        let extension = name.split_once('.').unwrap().1;
        let [a, b] = [("a", ""), ("b", SMALL)]
            .map(|(to, bound)| self.json(&format!("denoise {name} -o {to}.{extension} {flags} {bound}")));
        assert!(a["blocks"].is_null() && b["blocks"]["count"].as_u64() > Some(1) && self.hidden("") == 0, "{b}");
        for field in ["vertices", "triangles", "findings", "warnings"] {
            assert_eq!(a[field], b[field], "{name}");
        }
        let [before, a, b] = [name, &format!("a.{extension}"), &format!("b.{extension}")].map(|name| self.shape(name));
        let (moved, apart) = (b.rms_to(&before), b.rms_to(&a));
        assert!(moved > 0.05 && apart < 0.003, "{name}: {moved} {apart}");
    }

    /// The words of `a.*` and `b.*` are the same, or numbers that are near each other. So the normals are too.
    fn assert_same_text(&self, extension: &str) {
        let [a, b] = ["a", "b"].map(|name| String::from_utf8(self.read(&format!("{name}.{extension}"))).unwrap());
        let (a, b): (Vec<_>, Vec<_>) =
            (a.split_inclusive([' ', '\n', '\r']).collect(), b.split_inclusive([' ', '\n', '\r']).collect());
        let apart =
            |(a, b): (&&str, &&str)| (a.trim().parse::<f64>().unwrap() - b.trim().parse::<f64>().unwrap()).abs();
        let differences: Vec<f64> = a.iter().zip(&b).filter(|(a, b)| a != b).map(apart).collect();
        let mean = differences.iter().sum::<f64>() / differences.len() as f64;
        assert!(
            a.len() == b.len() && mean < 0.002 && differences.iter().all(|&difference| difference < 0.15),
            "{mean}"
        );
    }
}

#[test]
fn a_shuffled_ply_with_faults_normals_and_a_mask_is_as_in_memory() {
    let (shell, mut shape) = (Shell::new(), ring());
    shape.append(&Shape::roof(20, 0.2).map(|point| point + Point::new(-500.0, 0.0, 0.0)));
    shape.add_vertex(Point::new(9.0, 9.0, 9.0));
    for face in (0..shape.faces().len()).step_by(97) {
        shape.triangles.swap(3 * face, 3 * face + 1);
        let corner = shape.triangles[3 * face + 5] as usize;
        shape.triangles[3 * face + 5] = shape.add_vertex(shape.point(corner));
    }
    let shape = shape.shuffled(1).0;
    for is_text in [false, true] {
        fs::write(shell.path("scan.ply"), ply(&shape, &vertex_normals(&shape), is_text)).unwrap();
        shell.both_ways("scan.ply", "--mask hold");
        let moves = shell.moves("scan.ply", "b.ply");
        assert!((0..shape.vertex_count()).all(|vertex| shape.point(vertex).x <= 0.0 || moves[vertex] == 0.0));
        shell.run(&format!("denoise scan.ply -o same.ply --strength 0 {SMALL}"), 0);
        assert!(shell.read("same.ply") == shell.read("scan.ply"));
    }
    shell.assert_same_text("ply");
}

#[test]
fn a_large_scan_has_its_noise_sampled_and_all_its_faces_counted() {
    let (shell, mut shape) = (Shell::new(), Shape::ring(850_000, 0.2));
    (0..shape.vertex_count()).step_by(1009).for_each(|vertex| shape.positions[3 * vertex] = f64::NAN);
    shell.save("scan.ply", &shape);
    let whole = shell.json("info scan.ply");
    for bound in ["", SMALL] {
        let report = shell.json(&format!("denoise scan.ply -o clean.ply {bound}"));
        let apart = |field: &str| (report[field].as_f64().unwrap() / whole[field].as_f64().unwrap() - 1.0).abs();
        assert!(apart("mean_edge_length") < 1e-5 && apart("noise") < 0.05, "{report} {whole}");
        assert!(report["noise"] != whole["noise"] && whole["degenerate_faces"].as_u64() > Some(2000));
        assert_eq!(report["findings"]["degenerate_faces"], whole["degenerate_faces"]);
    }
}

#[test]
fn an_obj_of_quads_is_as_in_memory() {
    let (shell, shape) = (Shell::new(), ring());
    fs::write(shell.path("scan.obj"), obj(&shape)).unwrap();
    fs::write(
        shell.path("mask.txt"),
        (0..shape.vertex_count()).map(|vertex| format!("{} ", vertex % 3 / 2 + vertex % 3 % 2)).collect::<String>(),
    )
    .unwrap();
    shell.both_ways("scan.obj", "--max-displacement 0.3");
    shell.assert_same_text("obj");
    assert!(shell.moves("scan.obj", "b.obj").iter().all(|&moved| moved <= 0.3));
    shell.both_ways("scan.obj", "--mask mask.txt --feather 0");
    assert!(shell.moves("scan.obj", "b.obj").iter().step_by(3).all(|&moved| moved == 0.0));
}

#[test]
fn an_stl_is_as_in_memory_and_stays_closed() {
    let (shell, shape) = (Shell::new(), ring().shuffled(2).0);
    shell.save("scan.stl", &shape);
    shell.both_ways("scan.stl", "");
    assert_eq!(shell.json("info b.stl")["boundary_edges"], 0);
    fs::write(shell.path("scan.stl"), text_stl(&shape)).unwrap();
    shell.both_ways("scan.stl", "");
    shell.assert_same_text("stl");
}

#[test]
fn wide_noise_gzip_a_pipe_and_a_gpu_go_through_blocks() {
    let (shell, shape) = (Shell::new(), ring());
    shell.save("scan.ply.gz", &shape);
    shell.both_ways("scan.ply.gz", "--noise-width 7");
    let mut piped = shell.command(&format!("denoise - -o - --noise-width 7 --scratch . {SMALL}"));
    fs::write(
        shell.path("c.ply"),
        piped.stdin(fs::File::open(shell.path("scan.ply.gz")).unwrap()).output().unwrap().stdout,
    )
    .unwrap();
    assert!(shell.shape("c.ply").positions == shell.shape("b.ply.gz").positions);

    // A stream goes through blocks, however short it is.
    let mut piped = shell.command("denoise - -o gpu.ply --backend gpu --total-memory 290M --json");
    let output = piped.stdin(fs::File::open(shell.path("noisy.ply")).unwrap()).output().unwrap();
    let report: Value = serde_json::from_str(&texts(output, 0).0).unwrap();
    assert!(
        report["blocks"]["count"] == 1 && report["backend"] == "gpu" && report["adapter"]["name"].is_string(),
        "{report}"
    );
    shell.run("denoise noisy.ply -o cpu.ply", 0);
    assert!(shell.angle("gpu.ply", "cpu.ply") < 0.05);
}

#[test]
fn joined_files_of_any_format_stay_exactly_together() {
    let (shell, shape) = (Shell::new(), ring());
    shell.save("whole.ply", &shape);
    shell.run("denoise whole.ply -o whole.ply", 0);
    let expected = shell.shape("whole.ply");
    let names = ["0.ply", "1.obj", "2.off", "3.glb", "4.ply"];
    let pieces: Vec<_> = (0..5)
        .map(|number| piece(&shape, |face| (face / 7001 + usize::from(uniform(1, face) < 0.01)) % 5 == number))
        .collect();
    fs::create_dir(shell.path("in")).unwrap();
    names.iter().zip(&pieces).for_each(|(name, (piece, _))| shell.save(&format!("in/{name}"), piece));
    for bound in ["", SMALL] {
        let reports = shell.json(&format!("denoise in -o out/ --join {bound}"));
        assert_eq!(
            (&reports[4]["triangles"], &reports[0]["findings"]["boundary_edges"]),
            (&json!(pieces[4].0.faces().len()), &json!(0))
        );
        let mut found: Vec<Option<Point>> = vec![None; shape.vertex_count()];
        for (name, (_, used)) in names.iter().zip(&pieces) {
            let result = shell.shape(&format!("out/{name}"));
            used.iter().enumerate().for_each(|(place, &vertex)| {
                assert_eq!(*found[vertex].get_or_insert(result.point(place)), result.point(place))
            });
            assert!(result.rms_to(&expected.pick(used.iter().copied())) < 0.003, "{name}");
        }
    }
}

#[test]
fn joined_files_keep_a_shared_wall_and_smooth_shading() {
    let (shell, roof) = (Shell::new(), Shape::roof(60, 0.2));
    let normals = vertex_normals(&roof);
    // Both have the middle third, wound opposite ways.
    let mut pieces = [piece(&roof, |face| face < 4600), piece(&roof, |face| face > 2300)];
    pieces[1].0.triangles.chunks_mut(3).for_each(|face| face.swap(0, 1));
    for (name, (piece, used)) in ["a.ply", "b.ply"].into_iter().zip(&pieces) {
        fs::write(shell.path(name), ply(piece, &used.iter().map(|&vertex| normals[vertex]).collect::<Vec<_>>(), true))
            .unwrap();
    }
    shell.run("denoise a.ply b.ply -o . --join", 0);
    let [a, b] = ["a.ply", "b.ply"].map(|name| String::from_utf8(shell.read(name)).unwrap());
    let [a, b] = [&a, &b].map(|text| text.split_once("end_header\n").unwrap().1.lines().collect::<Vec<_>>());
    let shared: Vec<_> = pieces[0]
        .1
        .iter()
        .enumerate()
        .filter_map(|(i, vertex)| Some((i, pieces[1].1.binary_search(vertex).ok()?)))
        .collect();
    assert!(shared.len() > 1000 && shared.iter().all(|&(i, j)| a[i] == b[j]));
    assert!(shell.shape("a.ply").rms_to(&pieces[0].0) > 0.1);
}

#[test]
fn a_fault_deep_in_a_file_is_named_as_in_memory_and_nothing_is_replaced() {
    let (shell, shape) = (Shell::new(), ring());
    let (normals, text) = (vertex_normals(&shape), obj(&shape));
    let (binary, lines) = (ply(&shape, &normals, false), ply(&shape, &normals, true));
    let spoiled = |bytes: &[u8], with: &[u8]| {
        [&bytes[..bytes.len() * 3 / 5], with, &bytes[bytes.len() * 3 / 5 + with.len()..]].concat()
    };
    for (name, bytes) in [
        ("short.ply", binary[..binary.len() - 100].to_vec()),
        ("lines.ply", lines[..lines.len() * 9 / 10].to_vec()),
        ("index.ply", spoiled(&lines, b"\n3 1 2 99999999 0 0 1 ")),
        ("word.obj", spoiled(text.as_bytes(), b"\nf 1 2 three ")),
        ("word.stl", spoiled(text_stl(&shape).as_bytes(), b" one two three four ")),
    ] {
        fs::write(shell.path(name), bytes).unwrap();
        let [free, bounded] = ["", SMALL].map(|bound| shell.run(&format!("denoise {name} -o {name} {bound}"), 1).1);
        assert!(bounded.contains(name) && bounded == free, "{bounded}{free}");
    }
    fs::create_dir(shell.path("out")).unwrap();
    fs::write(shell.path("out/noisy.ply"), "old").unwrap();
    shell.fails("denoise noisy.ply word.obj -o out --join", 1, "word.obj: line");
    assert!(shell.read("out/noisy.ply") == b"old" && fs::read_dir(shell.path("out")).unwrap().count() == 1);
    shell.fails("denoise noisy.ply -o a.ply --total-memory 1M", 2, "at least 40M");
    shell.fails("denoise noisy.ply truth.ply -o out --join --preview out", 2, "--preview");
    shell.fails(&format!("denoise word.obj -o a.ply {SMALL}"), 1, "own format");
}

#[test]
#[cfg(unix)]
fn a_kill_an_interrupt_or_a_full_disk_leaves_the_output_and_no_lasting_litter() {
    let shell = Shell::new();
    shell.save("scan.ply", &ring());
    fs::write(shell.path("out.ply"), "old").unwrap();
    let line = format!("denoise scan.ply -o out.ply --iterations 2000 {SMALL}");
    for (signal, left) in [("-TERM", 0), ("-KILL", 2)] {
        let mut run = shell.command(&line).stderr(std::process::Stdio::null()).spawn().unwrap();
        while !fs::read_dir(&shell.0).unwrap().any(|entry| entry.unwrap().path().join("cores").exists()) {
            assert!(run.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        shell.run("denoise noisy.ply -o other.ply", 0);
        assert_eq!(shell.hidden(""), 2, "a live run's folders were cleared");
        assert!(Command::new("kill").args([signal, &run.id().to_string()]).status().unwrap().success());
        assert_eq!((run.wait().unwrap().code(), shell.hidden("")), (None, left));
    }
    let error = texts(limited(&shell, "-f 200", &line).output().unwrap(), 1).1;
    assert!(error.contains("cannot write") && shell.read("out.ply") == b"old" && shell.hidden("") == 0, "{error}");
}

#[cfg(unix)]
pub fn limited(shell: &Shell, limit: &str, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(&shell.0).args([
        "-c",
        &format!("ulimit {limit}; exec \"$0\" {line}"),
        env!("CARGO_BIN_EXE_planish"),
    ]);
    command
}

#[test]
#[cfg(target_os = "linux")]
fn a_mesh_that_does_not_fit_the_machine_goes_through_blocks_unasked() {
    let shell = Shell::new();
    shell.save("scan.ply", &Shape::ring(1_000_000, 0.2));
    let mut run = limited(&shell, "-v 500000", "denoise scan.ply -o out.ply --backend cpu");
    let said = texts(run.env("RAYON_NUM_THREADS", "2").output().unwrap(), 0).1;
    assert!(said.contains("so it is solved in blocks") && said.contains(" blocks\n"), "{said}");
}

#[test]
fn the_number_of_threads_has_no_say() {
    let shell = Shell::new();
    shell.save("scan.ply", &ring());
    for threads in ["1", "5"] {
        texts(
            shell
                .command(&format!("denoise scan.ply -o {threads}.ply {SMALL}"))
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap(),
            0,
        );
    }
    assert!(shell.read("1.ply") == shell.read("5.ply"));
}
