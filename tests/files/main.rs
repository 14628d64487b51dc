//! Reading and writing mesh files, through the library.
#![cfg(feature = "files")]

#[cfg(windows)]
mod access_list;
mod bad_input;
mod collected;
mod conversion;
mod dialects;
mod folder;
mod generate;
mod gltf;
mod mask;
mod normals;
mod output;
mod precision;
mod properties;
mod reading;
mod streams;
#[cfg(target_os = "linux")]
mod sync;
mod textures;
mod vtk;

use planish::files::{FileError, MeshFile, MeshOutput};

/// A PLY header for one text triangle.
const PLY_HEADER: &str = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\n\
                          property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n";

fn try_read(extension: &str, bytes: impl AsRef<[u8]>) -> Result<MeshFile, FileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("mesh.{extension}"));
    std::fs::write(&path, bytes).unwrap();
    MeshFile::read(&path)
}

#[track_caller]
fn read(extension: &str, bytes: impl AsRef<[u8]>) -> MeshFile {
    try_read(extension, bytes).unwrap()
}

/// The bytes written, and the warnings.
fn write(mesh: &MeshFile, positions: &[f64], extension: &str) -> (Vec<u8>, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("out.{extension}"));
    let warnings = mesh.write(positions, MeshOutput::create(&path).unwrap()).unwrap();
    (std::fs::read(path).unwrap(), warnings)
}

fn write_text(mesh: &MeshFile, positions: &[f64], extension: &str) -> (String, Vec<String>) {
    let (bytes, warnings) = write(mesh, positions, extension);
    (String::from_utf8(bytes).unwrap(), warnings)
}

fn moved(mesh: &MeshFile, to: impl Fn([f64; 3]) -> [f64; 3]) -> Vec<f64> {
    mesh.positions().as_chunks().0.iter().flat_map(|&point| to(point)).collect()
}

/// The position of each triangle's corners, which even STL preserves.
fn corners(positions: &[f64], triangles: &[u32]) -> Vec<f64> {
    triangles.iter().flat_map(|&vertex| &positions[3 * vertex as usize..][..3]).copied().collect()
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (i, (a, e)) in actual.iter().zip(expected).enumerate() {
        assert!(a == e || (a - e).abs() <= tolerance || a.is_nan() && e.is_nan(), "value {i} is {a}, not {e}");
    }
}

fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16().flat_map(|unit| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() }).collect()
}

/// Facets of a normal and three corners.
fn binary_stl(header: &[u8], facets: &[[f32; 12]], attribute: u16) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend((facets.len() as u32).to_le_bytes());
    for facet in facets {
        bytes.extend(facet.iter().flat_map(|value| value.to_le_bytes()));
        bytes.extend(attribute.to_le_bytes());
    }
    bytes
}

const FACET: [f32; 12] = [0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1., 0.];
const TEXT_FACET: &str =
    "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";
