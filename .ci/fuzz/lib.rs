//! What must hold for any bytes given to a parser. docs/formats.md says how to run the targets.

#[path = "../../src/files/mod.rs"]
pub mod files;
#[allow(dead_code, reason = "the solver uses the rest")]
#[path = "../../src/pages.rs"]
mod pages;
#[allow(dead_code, reason = "the solver uses the rest")]
#[path = "../../src/warning.rs"]
mod warning;
#[path = "../../src/weld.rs"]
mod weld;
#[allow(dead_code, reason = "the solver uses the rest")]
#[path = "../../src/wording.rs"]
mod wording;

use std::path::Path;
use std::sync::Once;

use files::{FileError, Format, MeshFile};

/// The bytes are refused in one line, or give a sound mesh that survives being kept, moved and converted.
pub fn check_mesh(name: &str, bytes: &[u8]) {
    use_this_thread_only();
    if let Err(error) = files::formats::recognize::judge(Path::new(name), bytes, None) {
        assert!(!error.describe(bytes).contains(char::is_control));
    }
    if name.ends_with(".obj") {
        let library = files::formats::mtl::read(bytes);
        assert!(
            library.images.is_sorted_by(|a, b| a.end <= b.start)
                && library.images.iter().all(|name| name.end <= bytes.len())
        );
    }
    files::formats::gltf::skim::Skimmed::read(bytes);
    let mesh = match MeshFile::read_from(bytes, name) {
        Ok(mesh) => mesh,
        Err(error) => return check_message(&error),
    };
    assert!(!mesh.triangles().is_empty());
    assert!(mesh.triangles().iter().all(|&vertex| (vertex as usize) < mesh.positions().len() / 3));
    assert!(encode(&mesh, mesh.positions(), mesh.format()) == bytes || bytes.starts_with(b"\x1f\x8b"));
    // Any property name may be asked for as a mask.
    if let Ok(weights) = mesh.read_mask("red") {
        assert_eq!(3 * weights.len(), mesh.positions().len());
    }

    let moved: Vec<f64> = mesh.positions().iter().map(|x| x * 0.99 + 0.7).collect();
    if mesh.format() == Format::Stl && (is_both_stls(bytes) || is_both_stls(&encode(&mesh, &moved, Format::Stl))) {
        return;
    }
    let other =
        [Format::Ply, Format::Obj, Format::Stl, Format::Off, Format::Gltf, Format::Glb, Format::Vtk, Format::Vtp]
            [bytes.len() % 8];
    let is_gltf = |format| matches!(format, Format::Gltf | Format::Glb);
    for format in [mesh.format(), other] {
        let encoded = encode(&mesh, &moved, format);
        let written = MeshFile::read_from(&encoded[..], format!("written.{format}")).unwrap();
        // Out of glTF each instance is copied, and into it vertices are split at seams.
        if is_gltf(mesh.format()) && !is_gltf(format) {
            assert!(written.triangles().len() >= mesh.triangles().len());
        } else {
            assert_eq!(written.triangles().len(), mesh.triangles().len());
            assert!(format == Format::Stl || is_gltf(format) || written.positions().len() == moved.len());
        }
    }
}

/// [`check_mesh`] for JSON, a zero byte and a buffer, put together as a GLB. A fuzzer could hardly keep a real one's
/// three lengths right.
pub fn check_gltf(bytes: &[u8]) {
    let split = bytes.iter().position(|&byte| byte == 0).filter(|_| bytes.starts_with(b"{"));
    let Some(split) = split else { return check_mesh("mesh.gltf", bytes) };
    let mut glb = Vec::new();
    files::formats::gltf::container::write_glb(&bytes[..split], Some(&bytes[split + 1..]), &[], &mut glb).unwrap();
    check_mesh("mesh.glb", &glb);
}

/// The bytes are refused in one line, or give a weight from 0 to 1 for each vertex.
pub fn check_mask(bytes: &[u8]) {
    use_this_thread_only();
    let mesh = MeshFile::from_mesh(vec![0.0; 3 * 8], vec![0, 1, 2]).unwrap();
    match mesh.parse_mask(Path::new("mask.txt"), bytes.to_vec()) {
        Ok(weights) => assert!(weights.len() == 8 && weights.iter().all(|weight| (0.0..=1.0).contains(weight))),
        Err(error) => check_message(&error),
    }
}

/// Bytes that are a text and a binary STL at once are told apart by their length, which moving changes.
fn is_both_stls(bytes: &[u8]) -> bool {
    let has_count = bytes.get(81..84) == Some(&[0; 3]) && bytes[80] > 0;
    has_count && bytes.windows(8).any(|word| word.eq_ignore_ascii_case(b"endfacet"))
}

fn check_message(error: &FileError) {
    assert!(!error.to_string().contains(char::is_control));
}

fn encode(mesh: &MeshFile, positions: &[f64], format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    mesh.write_to(positions, format, &mut bytes).unwrap();
    bytes
}

/// Handing tiny jobs to other threads would take most of the time, and blur the coverage.
fn use_this_thread_only() {
    static POOL: Once = Once::new();
    POOL.call_once(|| rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap());
}
