//! Seeded random round trips and mutations.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::generate::{EXTENSIONS, Model};
use crate::*;

fn check_round_trip(seed: u64, side: u32) {
    let model = Model::new(side, &mut ChaCha8Rng::seed_from_u64(seed));
    for extension in EXTENSIONS {
        println!("seed {seed}, {extension}");
        let bytes = model.encode(extension, &model.positions, seed);
        let mesh = read(extension, &bytes);
        assert!(mesh.warnings().is_empty(), "{:?}", mesh.warnings());
        assert!(corners(mesh.positions(), mesh.triangles()) == corners(&model.positions, &model.triangles()));
        assert!(write(&mesh, mesh.positions(), extension).0 == bytes);

        // The result must be the very file that the same writer would have made of the new positions.
        let shift = |[x, y, z]: [f64; 3]| if (x + y) % 3.0 == 0.0 { [x, y, z] } else { [x + 1.0, y, z + 1.0] };
        let positions = moved(&mesh, shift);
        let shifted: Vec<f64> = model.positions.as_chunks().0.iter().flat_map(|&point| shift(point)).collect();
        let (mut written, expected) = (write(&mesh, &positions, extension).0, model.encode(extension, &shifted, seed));
        if expected.starts_with(b"solid  ") {
            // Facet normals have tests of their own.
            (84..expected.len())
                .step_by(50)
                .for_each(|at| written[at..at + 12].copy_from_slice(&expected[at..at + 12]));
        }
        assert!(written == expected);

        let target = EXTENSIONS[seed as usize % 4];
        let converted = read(target, write(&mesh, &positions, target).0);
        assert!(corners(converted.positions(), converted.triangles()) == corners(&positions, mesh.triangles()));
    }
}

#[test]
fn small_files_round_trip() {
    (0..300).for_each(|seed| check_round_trip(seed, 2 + seed as u32 % 5));
}

#[test]
fn files_of_many_pieces_round_trip() {
    (0..10).for_each(|seed| check_round_trip(seed, 160));
}

#[test]
fn output_does_not_depend_on_the_number_of_threads() {
    let model = Model::new(150, &mut ChaCha8Rng::seed_from_u64(1));
    let text =
        String::from_utf8(write(&read("off", model.encode("off", &model.positions, 1)), &model.positions, "obj").0);
    let bytes = text.unwrap() + &"vn 0 0 1\n".repeat(150 * 150);
    let run = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mesh = read("obj", &bytes);
            write(&mesh, &moved(&mesh, |[x, y, z]| [x, y, z + (x * y).sin()]), "obj").0
        })
    };
    assert!(run(1) == run(5));
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    let words = ["\n", " ", "-", "9", "/", "\\", "#", "nan", "1e999", "4294967295", "-1", "0", ",", "\0", "vn 0 0 1\n"];
    let start = rng.random_range(0..=bytes.len());
    let range = start..bytes.len().min(start + rng.random_range(0..12));
    let replacement = match rng.random_range(0..5) {
        0 => return bytes.truncate(start),
        1 => range.clone().map(|_| rng.random()).collect(),
        2 => bytes[range.clone()].repeat(2),
        3 => Vec::new(),
        _ => words.choose(rng).unwrap().as_bytes().to_vec(),
    };
    bytes.splice(range, replacement);
}

#[test]
fn a_mutated_file_is_refused_in_one_line_or_is_a_sound_mesh() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..3000 {
        let (model, extension) = (Model::new(3, &mut rng), EXTENSIONS[seed as usize % 4]);
        let mut bytes = model.encode(extension, &model.positions, seed);
        (0..rng.random_range(1..3)).for_each(|_| mutate(&mut bytes, &mut rng));
        match try_read(extension, &bytes) {
            Err(error) => {
                assert!(!error.to_string().contains(char::is_control), "seed {seed}: {error}");
                refused += 1;
            }
            Ok(mesh) => {
                assert!(mesh.triangles().iter().all(|&vertex| (vertex as usize) < mesh.positions().len() / 3));
                assert!(write(&mesh, mesh.positions(), extension).0 == bytes, "seed {seed}");
                let positions = moved(&mesh, |point| point.map(|x| x + 1.0));
                for target in [extension, EXTENSIONS.choose(&mut rng).unwrap()] {
                    assert_eq!(
                        read(target, write(&mesh, &positions, target).0).triangles().len(),
                        mesh.triangles().len()
                    );
                }
                accepted += 1;
            }
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted} accepted, {refused} refused");
}
