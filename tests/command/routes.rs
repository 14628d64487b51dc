//! On generated meshes and files, every route succeeds or fails alike, and agrees with the run in memory.

use std::sync::LazyLock;

use planish::{Backend, Denoiser, Options};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::blocks::{SMALL, piece, ply, text_stl, vertex_normals};
use crate::shapes::{Point, Shape, uniform};
use crate::*;

/// The same cases in each run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` give others.
fn seeded(cases: u32) -> Config {
    let (usual, is_set) = (Config::default(), |name| std::env::var_os(name).is_some());
    Config {
        cases: if is_set("PROPTEST_CASES") { usual.cases } else { cases },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { usual.rng_seed } else { RngSeed::Fixed(1) },
        failure_persistence: None,
        max_shrink_iters: 20,
        ..usual
    }
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    Holes,
    Reversed,
    Duplicates,
    Collapsed,
    Unwelded,
    Unused,
    Flaps,
    Island,
    Shuffled,
}

impl Fault {
    const ALL: &[Self] = &[
        Self::Holes,
        Self::Reversed,
        Self::Duplicates,
        Self::Collapsed,
        Self::Unwelded,
        Self::Unused,
        Self::Flaps,
        Self::Island,
        Self::Shuffled,
    ];

    fn spoil(self, mut shape: Shape, seed: u64) -> Shape {
        let is_hit = |face: usize| uniform(seed, face) < 0.01;
        let hit: Vec<(usize, [u32; 3])> =
            shape.faces().iter().copied().enumerate().filter(|face| is_hit(face.0)).collect();
        match self {
            Self::Holes => return piece(&shape, |face| !is_hit(face)).0,
            Self::Shuffled => return shape.shuffled(seed).0,
            Self::Island => {
                shape.append(&Shape::roof(12, 0.2).map(|point| point + Point::repeat(2000.0 + seed as f64 * 20.0)))
            }
            _ => {}
        }
        for (face, [a, b, c]) in hit {
            let beside = shape.point(a as usize) + Point::new(0.3, 0.2, 0.7 + uniform(seed, face));
            match self {
                Self::Reversed => shape.triangles.swap(3 * face, 3 * face + 1),
                Self::Duplicates => shape.triangles.extend([b, c, a]),
                Self::Collapsed => shape.triangles.extend([a, b, b]),
                Self::Unwelded => shape.triangles[3 * face] = shape.add_vertex(shape.point(a as usize)),
                Self::Unused => _ = shape.add_vertex(beside),
                Self::Flaps => {
                    let tip = shape.add_vertex(beside);
                    shape.triangles.extend([a, b, tip]);
                }
                Self::Holes | Self::Island | Self::Shuffled => {}
            }
        }
        shape
    }
}

#[derive(Debug)]
struct Awkward {
    is_closed: bool,
    faces: usize,
    faults: Vec<(Fault, u64)>,
}

fn awkward(faces: std::ops::Range<usize>) -> impl Strategy<Value = Awkward> {
    let faults = prop::collection::vec((prop::sample::select(Fault::ALL), 0..100u64), 0..5);
    (any::<bool>(), faces, faults).prop_map(|(is_closed, faces, faults)| Awkward { is_closed, faces, faults })
}

impl Awkward {
    /// Its coordinates are few enough bits for every format.
    fn shape(&self) -> Shape {
        let sound =
            if self.is_closed { Shape::ring(self.faces, 0.2) } else { Shape::roof((self.faces / 2).isqrt(), 0.2) };
        let spoiled = self.faults.iter().fold(sound, |shape, &(fault, seed)| fault.spoil(shape, seed));
        spoiled.map(|point| (point * 512.0).map(f64::round) / 512.0)
    }
}

const FORMATS: &[&str] = &["ply", "text.ply", "ply.gz", "obj", "comma.obj", "stl", "text.stl", "off", "glb", "gltf"];

impl Shell {
    fn save_as(&self, stem: &str, format: &str, shape: &Shape) -> String {
        let name = format!("{stem}.{format}");
        match format {
            "text.ply" => self.put(&name, ply(shape, &vertex_normals(shape), true)),
            "text.stl" => self.put(&name, text_stl(shape)),
            _ => self.save(&name, shape),
        }
        if format == "comma.obj" {
            self.put(&name, String::from_utf8(self.read(&name)).unwrap().replace('.', ","));
        }
        name
    }

    /// A pipe under a bound always goes through blocks.
    fn in_blocks(&self, input: &str, output: &str) -> Output {
        let mut run = self.command(&format!("denoise - -o {output} --json {SMALL}"));
        run.stdin(fs::File::open(self.path(input)).unwrap()).output().unwrap()
    }
}

/// The position of each corner, which every format keeps.
fn corners(shape: &Shape) -> Shape {
    shape.pick(shape.triangles.iter().map(|&vertex| vertex as usize))
}

/// In edge lengths. The noise is 0.2.
const AGREEMENT: f64 = 0.01;

fn check_routes(mesh: &Awkward, format: &str) -> Result<(), TestCaseError> {
    let (shell, shape) = (Shell::new(), mesh.shape());
    let name = shell.save_as("scan", format, &shape);
    let report = shell.json(&format!("denoise {name} -o memory.{format}"));
    let expected = corners(&shell.shape(&format!("memory.{format}")));
    prop_assert!(expected.rms_to(&corners(&shape)) > 5.0 * AGREEMENT);

    let tiled = shell.json(&format!("denoise {name} -o tiles.{format} --tile-faces {}", mesh.faces / 3));
    let in_blocks: Value =
        serde_json::from_str(&texts(shell.in_blocks(&name, &format!("blocks.{format}")), 0).0).unwrap();
    prop_assert!(tiled["tiles"].as_u64() > Some(1) && in_blocks["blocks"].is_object());
    for (route, other) in [("tiles", tiled), ("blocks", in_blocks)] {
        for field in ["vertices", "triangles", "findings"] {
            prop_assert_eq!(&report[field], &other[field], "{}", route);
        }
        let apart = corners(&shell.shape(&format!("{route}.{format}"))).rms_to(&expected);
        prop_assert!(apart < AGREEMENT, "{route}: {apart}");
    }

    let half = shape.faces().len() / 2;
    let a = shell.save_as("a", format, &piece(&shape, |face| face < half).0);
    let b = shell.save_as("b", format, &piece(&shape, |face| face >= half).0);
    shell.run(&format!("denoise {a} {b} -o joined/ --join"), 0);
    let mut joined = shell.shape(&format!("joined/{a}"));
    joined.append(&shell.shape(&format!("joined/{b}")));
    prop_assert!(corners(&joined).rms_to(&expected) < AGREEMENT);

    let direct = planish::denoise(&shape.positions, &shape.triangles, &Options::default()).unwrap();
    prop_assert!(corners(&shape.with_positions(&direct.positions)).rms_to(&expected) < AGREEMENT);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn memory_tiles_blocks_and_joined_files_agree(mesh in awkward(3000..9000), format in prop::sample::select(FORMATS)) {
        check_routes(&mesh, format)?;
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn they_agree_over_several_blocks(mesh in awkward(120_000..170_000), format in prop::sample::select(&FORMATS[..7])) {
        check_routes(&mesh, format)?;
    }

    #[test]
    fn the_back_ends_agree(mesh in awkward(2000..5000)) {
        static BOTH: LazyLock<[Denoiser; 2]> =
            LazyLock::new(|| [Backend::Cpu, Backend::Gpu].map(|backend| Denoiser::new(backend, None).unwrap()));
        let shape = mesh.shape();
        let [cpu, gpu] = BOTH.each_ref().map(|on| on.denoise(&shape.positions, &shape.triangles, &Options::default()).unwrap());
        prop_assert_eq!(cpu.report.findings, gpu.report.findings);
        prop_assert!(shape.with_positions(&cpu.positions).rms_to(&shape.with_positions(&gpu.positions)) < AGREEMENT);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The files are longer than a part.
    #[test]
    fn a_damaged_file_is_read_or_refused_alike(
        format in prop::sample::select(&FORMATS[..7]),
        place in 0.0..1.0,
        (cut, put) in prop::sample::select(&[(usize::MAX, ""), (1, ""), (0, "\n"), (0, " 7 "), (1, "x"), (1, ","), (0, "\0\0\0\0"), (300, "")][..]),
    ) {
        let shell = Shell::new();
        let name = shell.save_as("scan", format, &Awkward { is_closed: true, faces: 45_000, faults: Vec::new() }.shape());
        let bytes = shell.read(&name);
        let (before, after) = bytes.split_at((place * bytes.len() as f64) as usize);
        shell.put(&name, [before, put.as_bytes(), after.get(cut..).unwrap_or_default()].concat());
        let mut in_memory = shell.command(&format!("denoise - -o memory.{format} --json"));
        let in_memory = in_memory.stdin(fs::File::open(shell.path(&name)).unwrap()).output().unwrap();
        let [a, b] = [in_memory, shell.in_blocks(&name, &format!("blocks.{format}"))];
        let said = [&a, &b].map(|run| String::from_utf8_lossy(&run.stderr));
        prop_assert!(matches!((a.status.code(), b.status.code()), (Some(0), Some(0)) | (Some(1), Some(1))), "{said:?}");
        if a.status.success() {
            let [a, b] = [&a, &b].map(|run| serde_json::from_slice::<Value>(&run.stdout).unwrap());
            prop_assert_eq!((&a["vertices"], &a["triangles"]), (&b["vertices"], &b["triangles"]));
        } else {
            prop_assert!(said.iter().all(|said| said.lines().count() == 1) && shell.hidden("") == 0, "{said:?}");
        }
    }
}
