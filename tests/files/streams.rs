//! Gzip, files whose names say nothing or the wrong thing, and the limits that stop junk.

use std::io::{self, Read, Write};

use planish::files::{Format, MeshFile};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::bad_input::check;
use crate::generate::{EXTENSIONS, Model};
use crate::*;

const MIB: u64 = 1 << 20;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

/// A file of each format, small or too long to be taken in at a glance.
fn samples(seed: u64) -> Vec<(&'static str, Vec<u8>)> {
    let model = Model::new(if seed.is_multiple_of(2) { 3 } else { 90 }, &mut ChaCha8Rng::seed_from_u64(seed));
    let mut samples = EXTENSIONS.map(|extension| (extension, model.encode(extension, &model.positions, seed))).to_vec();
    let mesh = read("ply", &samples[0].1);
    samples.extend(["glb", "gltf"].map(|extension| (extension, write(&mesh, mesh.positions(), extension).0)));
    samples
}

#[test]
fn the_content_decides_the_format() {
    for (extension, bytes) in (0..12).flat_map(samples) {
        let expected = read(extension, &bytes);
        let misnamed = ["ply", "obj", "off", "stl", "glb", "gltf", "txt"].map(|name| read(name, &bytes));
        let streamed = [&bytes, &gzip(&bytes)].map(|bytes| MeshFile::read_from(&bytes[..], "upload").unwrap());
        for mesh in misnamed.iter().chain(&streamed) {
            assert_eq!(Some(mesh.format()), Format::from_path(format!("a.{extension}")));
            assert!(mesh.positions() == expected.positions() && mesh.same_faces(&expected));
        }
    }
}

#[test]
fn gzip_is_read_and_written_around_every_format() {
    for (extension, bytes) in samples(1) {
        let (name, (front, back)) = (format!("{extension}.GZ"), bytes.split_at(100));
        let mesh = read(&name, [gzip(front), gzip(back)].concat());
        let (packed, mut unpacked) = (write(&mesh, mesh.positions(), &name).0, Vec::new());
        flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
        assert!(unpacked == bytes && packed.len() < bytes.len());
        let mut in_memory = Vec::new();
        mesh.write_as(mesh.positions(), format!("out.{name}"), &mut in_memory).unwrap();
        assert!(in_memory == packed);

        check(&name, &packed[..packed.len() - 1], "", "truncated");
        let mut damaged = packed;
        *damaged.iter_mut().nth_back(5).unwrap() ^= 1;
        check(&name, damaged, "", "gzip data is damaged");
    }
}

#[test]
fn a_gltf_in_memory_finds_its_buffer_among_the_files_that_come_with_it() {
    let gltf = r#"{"asset": {"version": "2.0"}, "buffers": [{"uri": "./my%20data.bin", "byteLength": 36}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}], "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}]}"#;
    let corners = [0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 2.0, 0.0];
    let buffer = corners.map(f32::to_le_bytes).concat();
    let among = |name: &str| MeshFile::read_among(gltf.as_bytes(), "a.gltf", [(name.into(), buffer.clone())]);
    assert_eq!(among("my data.bin").unwrap().positions(), corners.map(f64::from));
    let refusal = among("other.bin").unwrap_err().to_string();
    assert!(refusal.starts_with("a.gltf") && refusal.contains("not given together with the mesh"), "{refusal}");
}

/// Repeats a pattern for ever.
struct Endless(io::Cursor<Vec<u8>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.set_position(self.0.position() % self.0.get_ref().len() as u64);
        self.0.read(buffer)
    }
}

/// Checks that `start` and then `pattern` without end is refused before `most` bytes are read.
#[track_caller]
fn check_endless(name: &str, start: &[u8], pattern: &[u8], most: u64, cause: &str) {
    let rest = Endless(io::Cursor::new(pattern.repeat(4096usize.div_ceil(pattern.len()))));
    let mut stream = start.chain(rest).take(most);
    let message = MeshFile::read_from(&mut stream, name).unwrap_err().to_string();
    assert!(stream.limit() > 0 && message.starts_with(name) && message.contains(cause), "{message}");
}

fn junk() -> Vec<u8> {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    (0..100_000).map(|_| rng.random()).collect()
}

#[test]
fn junk_is_refused_by_its_start() {
    for name in ["pipe", "a.ply", "a.obj", "a.stl", "a.off", "a.glb", "a.gltf"] {
        for pattern in [&junk()[..], b"\0", b"y\n", b"x", b"[", b"# remark\n"] {
            check_endless(name, b"", pattern, 5 * MIB, "");
        }
    }
    for start in [PLY_HEADER, "OFF\n", "v 0 0 0\n", &format!("solid\n{TEXT_FACET}"), "{\"asset\": "] {
        check_endless("pipe", start.as_bytes(), &junk(), 5 * MIB, "");
    }
}

#[test]
fn an_endless_line_is_refused() {
    for start in [&format!("{PLY_HEADER}0 "), "OFF\n3 ", "v 0 0 0\n#", &format!("solid\n{TEXT_FACET}solid ")] {
        check_endless("pipe", start.as_bytes(), b"1 ", 18 * MIB, "longer than the limit of 16 MiB");
    }
    check_endless("pipe", b"ply\ncomment ", b"x", 5 * MIB, "limit of 4 MiB");
    check_endless("pipe", br#"{"asset": {"generator": ""#, b"x", 18 * MIB, "longer than the limit of 16 MiB");

    let with_remark = |len: u64| format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}\nf 1 2 3\n", "#".repeat(len as usize));
    assert_eq!(read("obj", with_remark(16 * MIB)).triangles(), [0, 1, 2]);
    check("obj", with_remark(16 * MIB + 1), "line 4", "limit of 16 MiB");
}

#[test]
fn a_stream_that_goes_on_past_its_end_is_refused() {
    let ply = PLY_HEADER.replace("ascii", "binary_little_endian").into_bytes();
    for start in [ply, binary_stl(b"", &[FACET; 2000], 0), gltf::model::Model::plain().glb()] {
        check_endless("pipe", &start, b"\0", 19 * MIB, "past its end");
    }
}

#[test]
fn json_may_be_nested_100_deep() {
    let nested = |depth: usize| {
        let extras = format!("{{\"extras\": {}{},", "[".repeat(depth - 1), "]".repeat(depth - 1));
        gltf::model::Model::plain().embedded().replacen('{', &extras, 1)
    };
    let mesh = read("gltf", nested(100));
    assert!(write_text(&mesh, &moved(&mesh, |[x, y, _]| [x, y, 0.0]), "gltf").0.starts_with(&nested(100)[..200]));
    check("gltf", nested(101), "line 1", "limit of 100 levels");
    check_endless("pipe", b"{\"asset\": ", b"[", 5 * MIB, "limit of 100 levels");
}

#[test]
fn a_gzip_bomb_is_refused_and_a_flat_grid_is_not() {
    check_endless("pipe", b"", &gzip(&b"v 0 0 0\n".repeat(1 << 17)), MIB / 8, "limit of 250 times");

    let facet = |i: u32| TEXT_FACET.replace("vertex 1", &format!("vertex {i}")).replace(" 0", " 0.000000e+00");
    let text = format!("solid\n{}endsolid\n", (1..=100_000).map(facet).collect::<String>());
    let packed = gzip(text.as_bytes());
    assert!(text.len() as u64 > 16 * MIB && text.len() > 50 * packed.len());
    assert_eq!(read("stl.gz", packed).triangles().len(), 300_000);
}
