//! The `planish` command, run as a user runs it.
#![cfg(feature = "cli")]

mod answers;
mod blocks;
mod bounds;
mod habits;
mod joining;
mod library;
mod losses;
mod routes;
#[path = "../engine/shapes.rs"]
mod shapes;

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use planish::files::MeshFile;
use serde_json::{Value, json};

/// A scratch folder that holds the sample as `noisy.ply` and `truth.ply`.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        let assets = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
        for name in ["noisy.ply", "truth.ply"] {
            fs::copy(assets.join(format!("sample.{name}")), shell.path(name)).unwrap();
        }
        shell
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Writes `NAME.gltf` and a buffer that is called `buffer`, and gives `more` to its JSON.
    fn save_gltf(&self, name: &str, shape: &shapes::Shape, buffer: &str, more: Value) {
        let points: Vec<u8> = shape.single().into_iter().flat_map(f32::to_le_bytes).collect();
        let indices: Vec<u8> = shape.triangles.iter().flat_map(|index| index.to_le_bytes()).collect();
        let mut root = json!({
            "asset": { "version": "2.0" },
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
            "accessors": [
                { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": shape.vertex_count() },
                { "bufferView": 1, "componentType": 5125, "type": "SCALAR", "count": shape.triangles.len() },
            ],
            "bufferViews": [
                { "buffer": 0, "byteLength": points.len() },
                { "buffer": 0, "byteLength": indices.len(), "byteOffset": points.len() },
            ],
            "buffers": [{ "uri": buffer, "byteLength": points.len() + indices.len() }],
        });
        root.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        self.put(&format!("{name}.gltf"), root.to_string());
        fs::write(self.path(name).with_file_name(buffer), [points, indices].concat()).unwrap();
    }

    /// Each entry of a folder, with what it holds if it is a file.
    fn contents(&self, folder: &str) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let paths = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).ok())).collect()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_planish"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    /// Standard output and standard error.
    fn run(&self, line: &str, status: i32) -> (String, String) {
        texts(self.command(line).output().unwrap(), status)
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), 0).0).unwrap()
    }

    fn fails(&self, line: &str, status: i32, words: &str) {
        let (out, error) = self.run(line, status);
        assert!(out.is_empty() && error.starts_with("error: ") && error.contains(words), "{line}: {error}");
        assert_eq!(error.lines().count(), 1, "{line}: {error}");
    }

    fn angle(&self, mesh: &str, truth: &str) -> f64 {
        self.json(&format!("compare {mesh} {truth}"))["mean_angle_deg"].as_f64().unwrap()
    }

    fn moves(&self, from: &str, to: &str) -> Vec<f64> {
        let [from, to] = [from, to].map(|name| MeshFile::read(self.path(name)).unwrap());
        let steps: Vec<f64> = from.positions().iter().zip(to.positions()).map(|(a, b)| a - b).collect();
        steps.chunks(3).map(|step| step.iter().map(|part| part * part).sum::<f64>().sqrt()).collect()
    }

    /// Writes `sheet.obj`, a noisy square of quads with `side` vertices in a row.
    fn make_sheet(&self, side: usize) {
        let vertices = (0..side * side).map(|vertex| format!("v {} {} 0\n", vertex % side, vertex / side));
        let cells = (1..(side - 1) * side).filter(|a| a % side != 0);
        let faces = cells.map(|a| format!("f {a} {} {} {}\n", a + 1, a + side + 1, a + side));
        fs::write(self.path("sheet.obj"), vertices.chain(faces).collect::<String>()).unwrap();
        self.run("noise sheet.obj -o sheet.obj --sigma 0.1", 0);
    }

    fn picture(&self, name: &str) -> Picture {
        let file = BufReader::new(fs::File::open(self.path(name)).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Picture { width: frame.width as usize, height: frame.height as usize, pixels: bytes.as_chunks().0.to_vec() }
    }
}

fn texts(output: Output, status: i32) -> (String, String) {
    let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{error}");
    (out, error)
}

struct Picture {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Pairs of neighbouring pixels from the middle of a panel in the top row.
    fn middle(&self, column: usize) -> impl Iterator<Item = &[[u8; 3]]> {
        let left = self.width * (2 * column + 1) / 6 - 100;
        (220..380).flat_map(move |y| self.pixels[y * self.width + left..][..200].windows(2))
    }

    fn roughness(&self, column: usize) -> u32 {
        self.middle(column).map(|pair| u32::from(pair[0][1].abs_diff(pair[1][1]))).sum()
    }

    fn mean(&self, column: usize, channel: usize) -> usize {
        self.middle(column).map(|pair| usize::from(pair[0][channel])).sum::<usize>() / self.middle(column).count()
    }
}

#[test]
fn the_sample_is_denoised_with_one_summary_line() {
    let shell = Shell::new();
    let (out, summary) = shell.run("denoise noisy.ply -o clean.ply", 0);
    assert!(out.is_empty() && summary.lines().count() == 1 && summary.contains("1 component"), "{summary}");
    assert!(shell.angle("clean.ply", "truth.ply") < shell.angle("noisy.ply", "truth.ply") / 3.0);

    assert_eq!(shell.run("denoise noisy.ply -o same.ply --strength 0 --quiet", 0), Default::default());
    assert_eq!(shell.read("same.ply"), shell.read("noisy.ply"));
    shell.run("denoise same.ply -o same.ply", 0);
    assert_eq!(shell.read("same.ply"), shell.read("clean.ply"));
}

#[test]
fn every_parameter_reaches_the_solver_and_the_report() {
    let shell = Shell::new();
    let report = shell.json(
        "denoise noisy.ply -o clean.obj --backend cpu --method semi-sparse --lambda 1.5 --alpha 0.2 --beta 0.3 \
         --rho1 0.8 --rho2 0.02 --sigma-e 0.9 --sigma-l 0.7 --iterations 5 --cg-steps 3 --tolerance 0 \
         --vertex-iterations 4 --save-normals normals.txt",
    );
    let given = json!({
        "method": "semi-sparse", "strength": 1.0, "lambda": 1.5, "alpha": 0.2, "beta": 0.3, "rho1": 0.8, "rho2": 0.02,
        "sigma_e": 0.9, "sigma_l": 0.7, "iterations": 5, "cg_steps": 3, "tolerance": 0.0, "vertex_iterations": 4,
    });
    assert_eq!(report["parameters"], given);
    assert_eq!([&report["backend"], &report["iterations"], &report["tiles"]], [&json!("cpu"), &json!(5), &json!(1)]);
    for stage in ["read", "topology", "measure", "normals", "vertices", "write", "total"] {
        assert!(report["seconds"][stage].as_f64().unwrap() > 0.0, "{stage}");
    }

    let text = String::from_utf8(shell.read("normals.txt")).unwrap();
    assert_eq!(report["triangles"], text.lines().count());
    let normals: Vec<f32> = text.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let truth = MeshFile::read(shell.path("truth.ply")).unwrap();
    let truth = planish::evaluate::Mesh::new(truth.positions(), truth.triangles()).unwrap();
    assert!(planish::evaluate::compare_normals(&normals, truth).unwrap() < shell.angle("noisy.ply", "truth.ply") / 2.0);
}

#[test]
fn the_mask_the_cap_and_a_fixed_boundary_hold_in_the_written_file() {
    let shell = Shell::new();
    let vertices = shell.json("info noisy.ply")["vertices"].as_u64().unwrap() as usize;
    fs::write(shell.path("mask.txt"), "0\n".repeat(1000) + &"1\n".repeat(vertices - 1000)).unwrap();
    shell.run("denoise noisy.ply -o clean.ply --mask mask.txt --max-displacement 0.1", 0);
    let moves = shell.moves("noisy.ply", "clean.ply");
    assert!(moves[..1000].iter().all(|&distance| distance == 0.0));
    assert!((0.09..=0.1).contains(&moves.iter().copied().fold(0.0, f64::max)));

    shell.make_sheet(30);
    for (boundary, stays) in [("fixed", true), ("free", false)] {
        shell.run(&format!("denoise sheet.obj -o clean.obj --boundary {boundary}"), 0);
        assert_eq!(shell.moves("sheet.obj", "clean.obj")[..30] == [0.0; 30], stays);
    }
}

#[test]
fn the_noise_is_reported_and_can_be_given() {
    let shell = Shell::new();
    let info = shell.json("info noisy.ply");
    let [level, width, edge] =
        ["noise_level", "noise_width", "mean_edge_length"].map(|field| info[field].as_f64().unwrap());
    assert!(level > 0.05 * edge && width > 3.0 * edge && info["step_height"].is_null(), "{info}");
    let (_, summary) = shell.run("denoise noisy.ply -o clean.ply --noise 0.125 --noise-width 9", 0);
    assert!(summary.contains("level 0.125, width 9 "), "{summary}");
    shell.put("tent.obj", "v 0 0 0\nv 4 0 0\nv 0 4 0\nv 1 1 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\nf 1 3 2\n");
    assert!(shell.run("denoise tent.obj -o clean.ply", 0).1.contains("next to nothing moved"));
}

#[test]
fn vertices_keep_to_their_lines_in_the_written_file() {
    let shell = Shell::new();
    let positions = |name| MeshFile::read(shell.path(name)).unwrap().positions().to_vec();
    for flags in ["--along Y", "--along -0,-2,0", "--toward 0,-1e30,0"] {
        shell.run(&format!("denoise noisy.ply -o clean.ply {flags}"), 0);
        let moves: Vec<f64> =
            positions("noisy.ply").iter().zip(positions("clean.ply")).map(|(a, b)| (a - b).abs()).collect();
        let farthest = |axis| moves.iter().skip(axis).step_by(3).copied().fold(0.0, f64::max);
        assert!(farthest(0).max(farthest(2)) < 1e-20 && farthest(1) > 0.1, "{flags}");
    }
    for (flags, advice) in
        [("--along up", "x, y, z"), ("--toward 1,2", "three numbers"), ("--noise -1", "--noise must")]
    {
        assert!(shell.run(&format!("denoise noisy.ply -o clean.ply {flags}"), 2).1.contains(advice), "{flags}");
    }
}

#[test]
fn a_budget_or_a_tile_size_gives_tiles() {
    let shell = Shell::new();
    for flag in ["--tile-faces 5000", "--memory 3M"] {
        assert!(shell.json(&format!("denoise noisy.ply -o clean.ply {flag}"))["tiles"].as_u64().unwrap() > 1, "{flag}");
    }
}

#[test]
fn a_bad_file_does_not_stop_a_batch() {
    let shell = Shell::new();
    fs::write(shell.path("cut.ply"), &shell.read("noisy.ply")[..1000]).unwrap();
    let (out, error) = shell.run("denoise cut.ply noisy.ply truth.ply -o new/folder --save-normals new --json", 1);
    let reports: Value = serde_json::from_str(&out).unwrap();
    assert!(reports[0]["error"].as_str().unwrap().starts_with("cut.ply: ") && reports[2]["error"].is_null());
    assert!(error.starts_with("error: cut.ply: ") && error.ends_with("denoised 2 of 3 files\n"), "{error}");
    assert_eq!(fs::read_dir(shell.path("new/folder")).unwrap().count(), 2);
    assert!(shell.path("new/truth.ply.normals.txt").exists());

    assert!(shell.json("denoise noisy.ply -o alone/").is_array());
    assert_eq!(shell.read("alone/noisy.ply"), shell.read("new/folder/noisy.ply"));
}

#[test]
fn wrong_usage_gets_one_line_and_status_2() {
    let shell = Shell::new();
    let before = shell.read("noisy.ply");
    for (line, words) in [
        ("denoise noisy.ply", "--output"),
        ("denoise noisy.ply -o out.ply --strength -1", "--strength must be"),
        ("denoise noisy.ply -o out.ply --alpha -inf", "--alpha must be"),
        ("denoise noisy.ply -o out.ply --sigma-e nan", "--sigma-e must be"),
        ("denoise noisy.ply -o out.ply --iterations -3", "--iterations"),
        ("denoise noisy.ply -o out.ply --memory lots", "512M"),
        ("denoise noisy.ply -o out.ply --method best", "semi-sparse"),
        ("denoise noisy.ply -o out.ply --strenght 2", "'--strength'"),
        ("denoise noisy.ply -o out.ply --backend cpu --adapter 0", "--adapter"),
        ("denoise noisy.ply -o out.ply --preview look.jpg", ".png"),
        ("denoise noisy.ply -o out.ply --save-normals ./noisy.ply", "already"),
        ("denoise noisy.ply -o out.ply --save-normals out.ply", "already"),
        ("denoise noisy.ply truth.ply -o out.ply", "folder"),
        ("denoise noisy.ply other/noisy.ply -o out", "same file"),
        ("compare noisy.ply truth.ply --error-map noisy.ply", "already"),
        ("compare noisy.ply truth.ply --error-map out.stl", ".png or .ply"),
        ("noise truth.ply -o out.ply --sigma -1", "--sigma must be"),
        ("noise truth.ply -o out.ply --sigma 1 --impulsive 2", "--impulsive must be"),
    ] {
        shell.fails(line, 2, words);
    }
    assert_eq!((fs::read_dir(&shell.0).unwrap().count(), shell.read("noisy.ply")), (2, before));
}

#[test]
fn a_bad_file_gets_one_line_and_status_1_and_the_output_stays() {
    let shell = Shell::new();
    let before = shell.read("truth.ply");
    for (name, text) in [("empty.ply", ""), ("cloud.obj", "v 0 0 0\n"), ("range.obj", "v 0 0 0\nf 1 2 3\n")] {
        fs::write(shell.path(name), text).unwrap();
        for rest in ["denoise -o truth.ply", "noise -o truth.ply --sigma 1", "info", "verify", "compare noisy.ply"] {
            shell.fails(&format!("{rest} {name}"), 1, name);
        }
    }
    fs::write(shell.path("one.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    shell.fails("denoise noisy.ply -o truth.ply --mask confidence", 1, "confidence");
    // The input is missing too, so these show that outputs are tried first.
    shell.fails("denoise missing.ply -o nowhere/out.ply", 1, "cannot write");
    shell.fails("denoise missing.ply -o truth.ply --preview nowhere/look.png", 1, "cannot write");
    assert_eq!(shell.read("truth.ply"), before);
}

#[test]
fn noise_is_seeded_and_info_measures_it() {
    let shell = Shell::new();
    for (name, flags) in [("a", "--seed 1"), ("b", "--seed 1"), ("c", "--seed 2"), ("d", "--seed 1 --direction random")]
    {
        assert_eq!(shell.json(&format!("noise truth.ply -o {name}.ply --sigma 0.2 {flags}"))["sigma"], 0.2);
    }
    assert_eq!(shell.read("a.ply"), shell.read("b.ply"));
    assert_eq!(HashSet::from(["a.ply", "c.ply", "d.ply"].map(|name| shell.read(name))).len(), 3);
    shell.run("noise truth.ply -o spikes.ply --sigma 0.5 --impulsive 0.1", 0);
    let moves = shell.moves("truth.ply", "spikes.ply");
    assert!((80..120).contains(&(moves.iter().filter(|&&distance| distance > 0.0).count() * 1000 / moves.len())));

    let info = shell.json("info a.ply");
    assert!((0.15..0.25).contains(&info["noise"].as_f64().unwrap()), "{info}");
    assert_eq!(info["triangles"], 2 * moves.len() - 4);
    assert_eq!([&info["components"], &info["boundary_edges"], &info["non_manifold_edges"]], [1, 0, 0]);
}

#[test]
fn the_preview_shows_noise_before_and_little_after() {
    let shell = Shell::new();
    shell.run("denoise noisy.ply -o clean.ply --backend cpu --preview look.png", 0);
    let picture = shell.picture("look.png");
    assert!(picture.roughness(0) > 2 * picture.roughness(1));
    assert!(picture.mean(2, 2) > picture.mean(2, 0) + 30, "most moves are small, and so drawn blue");

    shell.make_sheet(250);
    shell.run("denoise sheet.obj -o clean.obj --strength 0 --preview dense.png", 0);
    assert!(shell.picture("dense.png").height > 2 * picture.height - 200, "small faces get a row of close-ups");
}

#[test]
fn the_error_map_is_warmer_where_the_error_is_larger() {
    let shell = Shell::new();
    shell.run("compare noisy.ply truth.ply --error-map noisy.png", 0);
    shell.run("compare truth.ply truth.ply --error-map truth.png", 0);
    assert!(shell.picture("noisy.png").mean(2, 0) > shell.picture("truth.png").mean(2, 0) + 40);

    shell.run("compare noisy.ply truth.ply --error-map map.ply", 0);
    assert!(shell.moves("noisy.ply", "map.ply").iter().all(|&distance| distance == 0.0));
    assert!(String::from_utf8_lossy(&shell.read("map.ply")).contains("property uchar red"));
}

#[test]
fn a_listed_adapter_can_be_picked_and_verified() {
    let shell = Shell::new();
    let first = &shell.json("devices")["adapters"][0];
    let report = shell.json("denoise noisy.ply -o clean.ply --backend gpu --adapter 0");
    assert_eq!((&report["backend"], &report["adapter"]), (&json!("gpu"), first));
    assert!(report["gpu"]["dispatches"].as_u64().unwrap() > 0);
    shell.fails("denoise noisy.ply -o clean.ply --backend gpu --adapter 99", 1, first["name"].as_str().unwrap());

    let verified = shell.json("verify noisy.ply --adapter 0");
    assert!(verified["passed"] == true && verified["stages"].as_array().unwrap().len() > 3, "{verified}");
}

#[test]
fn bench_times_both_back_ends_and_names_the_adapter() {
    let shell = Shell::new();
    let (adapter, measured) = (&shell.json("devices")["adapters"][0], shell.json("bench --faces 2000"));
    let [cpu, gpu] = [0, 1].map(|row| &measured["backends"][row]);
    assert_eq!((&cpu["backend"], &gpu["backend"], &gpu["adapter"]), (&json!("cpu"), &json!("gpu"), adapter));
    assert!(["seconds", "lumps_seconds", "steps_seconds"].iter().all(|kind| cpu[kind].as_f64() > Some(0.0)));
    assert!(measured["triangles"].as_u64() > Some(1900), "{measured}");
    let table = shell.run("bench --faces 2000", 0).0;
    assert!(table.contains(adapter["name"].as_str().unwrap()), "{table}");
    assert_eq!(table.contains("not a GPU's"), adapter["software"] == true);
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_driver_auto_takes_the_cpu_and_gpu_says_what_to_install() {
    let shell = Shell::new();
    let run = |line: &str, status| {
        let lists = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"];
        texts(shell.command(line).envs(lists.map(|list| (list, "none.json"))).output().unwrap(), status).1
    };
    assert!(run("denoise noisy.ply -o clean.ply", 0).contains("on the CPU"));
    assert!(run("denoise noisy.ply -o clean.ply --backend gpu", 1).contains("mesa-vulkan-drivers"));
    assert_eq!(run("bench --faces 2000", 0), "");
    assert!(run("devices", 0).contains("mesa-vulkan-drivers"));
}

#[test]
fn every_subcommand_and_flag_is_in_the_completions_and_the_manual() {
    let shell = Shell::new();
    let manual = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/usage.md")).unwrap();
    let script = shell.run("completions bash", 0).0;
    for subcommand in ["denoise", "info", "compare", "noise", "verify", "bench", "devices", "completions"] {
        let help = shell.run(&format!("{subcommand} --help"), 0).0;
        let flags =
            help.split(|letter: char| !letter.is_alphanumeric() && letter != '-').filter(|word| word.starts_with("--"));
        assert!(help.contains("--json"));
        for word in flags.chain([subcommand]) {
            assert!(script.contains(word) && manual.contains(word), "{word}");
        }
    }
}

#[test]
#[ignore = "needs the meshes in PLANISH_TEST_DATA"]
fn compare_agrees_with_an_independent_measure() {
    let meshes = PathBuf::from(std::env::var_os("PLANISH_TEST_DATA").expect("PLANISH_TEST_DATA is set")).join("meshes");
    // Computed with libigl's point-to-mesh distance, by `tools/meshes.py` of the same folder.
    for (name, format, angle, distance, flipped) in [
        ("paper/fandisk", "obj", 24.644311, 0.255721, 1),
        ("paper/pyramid", "obj", 26.085110, 0.454603, 17),
        ("hard/building", "ply", 13.375513, 0.116286, 48),
        ("hard/twelve_i5", "ply", 28.853895, 0.396729, 7),
    ] {
        let files =
            ["noisy", "truth"].map(|kind| std::path::absolute(meshes.join(format!("{name}.{kind}.{format}"))).unwrap());
        let out = texts(Shell::new().command("compare --json").args(files).output().unwrap(), 0).0;
        let result: Value = serde_json::from_str(&out).unwrap();
        assert!((result["mean_angle_deg"].as_f64().unwrap() - angle).abs() < 1e-5, "{name}: {result}");
        assert!((result["vertex_error"].as_f64().unwrap() - distance).abs() < 1e-5, "{name}: {result}");
        assert_eq!(result["flipped_faces"], flipped, "{name}");
    }
}
