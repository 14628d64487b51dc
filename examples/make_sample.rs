//! Generates the sample in `assets/`: a lemon squeezer, which has planes, curved parts, and creases round and twisted.
//!
//! `cargo run --release --example make_sample -- assets`

use std::error::Error;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::path::PathBuf;

use nalgebra::Vector3;
use planish::evaluate::{Mesh, Noise, add_noise};
use planish::files::{MeshFile, MeshOutput};

/// The edge length aimed at, in millimetres like all lengths here.
const EDGE: f64 = 1.8;
const FLUTES: usize = 7;
/// In mean edge lengths.
const SIGMA: f64 = 0.15;

/// A horizontal section: a circle with flutes cut into it.
#[derive(Clone, Copy)]
struct Ring {
    radius: f64,
    height: f64,
    /// How deep the flutes are, as a share of the radius.
    fluting: f64,
}

impl Ring {
    /// The point `along` flutes round the ring. Whole numbers lie on the ridges.
    fn point(self, along: f64) -> Vector3<f64> {
        let radius = self.radius * (1.0 - self.fluting * (PI * along.fract()).sin());
        let angle = TAU * along / FLUTES as f64 + self.height / 70.0;
        Vector3::new(radius * angle.sin(), self.height, radius * angle.cos())
    }
}

/// The smooth pieces of the profile, each over 0 to 1, from the middle of the base to the tip. They meet in creases.
fn profile() -> [fn(f64) -> Ring; 6] {
    fn round(radius: f64, height: f64) -> Ring {
        Ring { radius, height, fluting: 0.0 }
    }
    [
        |t| round(42.0 * t, 0.0),
        |t| round(42.0 + 8.0 * t * (2.0 - t), 14.0 * t),
        |t| round(50.0 - 6.0 * t, 14.0),
        |t| round(38.0 + 6.0 * (FRAC_PI_2 * t).cos(), 14.0 - 7.0 * (FRAC_PI_2 * t).sin()),
        |t| Ring { radius: 38.0 - 7.0 * t, height: 7.0, fluting: 0.22 * t },
        |t| Ring { radius: 31.0 * (1.0 - t.powf(2.4)), height: 7.0 + 50.0 * t, fluting: 0.22 },
    ]
}

/// Parameters from 0 up to 1, left out, that cut a curve into equal lengths of about `spacing`.
fn divide(curve: impl Fn(f64) -> Vector3<f64>, spacing: f64) -> Vec<f64> {
    const STEPS: usize = 2000;
    let parameter = |step: usize| step as f64 / STEPS as f64;
    let mut lengths = vec![0.0];
    for step in 0..STEPS {
        lengths.push(lengths[step] + (curve(parameter(step + 1)) - curve(parameter(step))).norm());
    }
    let parts = (lengths[STEPS] / spacing).round().max(1.0);
    let reaching = |part: usize| lengths.partition_point(|&length| length < lengths[STEPS] * part as f64 / parts);
    (0..parts as usize).map(|part| parameter(reaching(part))).collect()
}

#[derive(Default)]
struct Builder {
    points: Vec<Vector3<f64>>,
    triangles: Vec<u32>,
}

impl Builder {
    /// Adds a ring's vertices. Returns each flute's, with both its ridges.
    fn ring(&mut self, ring: Ring) -> Vec<Vec<usize>> {
        let first = self.points.len();
        if ring.radius == 0.0 {
            self.points.push(ring.point(0.0));
            return vec![vec![first]; FLUTES];
        }
        let places = divide(|along| ring.point(along), EDGE);
        self.points.extend((0..FLUTES).flat_map(|flute| places.iter().map(move |at| ring.point(flute as f64 + at))));
        let count = places.len();
        (0..FLUTES)
            .map(|flute| (0..=count).map(|step| first + (flute * count + step) % (FLUTES * count)).collect())
            .collect()
    }

    /// Fills the strip between two rows of vertices, always crossing it by the shorter diagonal.
    fn join<'a>(&mut self, mut lower: &'a [usize], mut upper: &'a [usize]) {
        while lower.len() > 1 || upper.len() > 1 {
            let span = |from: usize, row: &[usize]| {
                row.get(1).map_or(f64::INFINITY, |&to| (self.points[from] - self.points[to]).norm())
            };
            let (a, c) = (lower[0], upper[0]);
            let row = if span(c, lower) < span(a, upper) { &mut lower } else { &mut upper };
            *row = &row[1..];
            self.triangles.extend([a, row[0], c].map(|vertex| vertex as u32));
        }
    }
}

fn squeezer() -> (Vec<f64>, Vec<u32>) {
    let pieces = profile();
    let row_height = EDGE * 3_f64.sqrt() / 2.0;
    let rings = pieces.iter().flat_map(|piece| divide(|t| piece(t).point(0.25), row_height).into_iter().map(piece));
    let tip = pieces[pieces.len() - 1](1.0);

    let mut builder = Builder::default();
    let rows: Vec<_> = rings.chain([tip]).map(|ring| builder.ring(ring)).collect();
    for pair in rows.windows(2) {
        pair[0].iter().zip(&pair[1]).for_each(|(lower, upper)| builder.join(lower, upper));
    }
    (builder.points.iter().flatten().copied().collect(), builder.triangles)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: make_sample FOLDER")?);
    let (truth, triangles) = squeezer();
    let noisy = add_noise(Mesh::new(&truth, &triangles)?, &Noise::new(SIGMA))?;
    for (name, positions) in [("sample.truth.ply", truth), ("sample.noisy.ply", noisy)] {
        // Scanners write single precision.
        let positions = positions.iter().map(|&coordinate| f64::from(coordinate as f32)).collect();
        let file = MeshFile::from_mesh(positions, triangles.clone())?;
        file.write(file.positions(), MeshOutput::create(folder.join(name))?)?;
        println!("{}: {} triangles", folder.join(name).display(), triangles.len() / 3);
    }
    Ok(())
}
