//! How close the default method comes to the truth, and what it must leave alone.
#![cfg(feature = "cli")]

mod generated;
mod harm;
mod reference;
#[path = "../engine/shapes.rs"]
mod shapes;
mod specimens;

use planish::evaluate::{Comparison, Mesh, compare};
use planish::{Backend, Denoiser, Options};
use shapes::Shape;

fn denoise_with(shape: &Shape, change: impl FnOnce(&mut Options)) -> Shape {
    let mut options = Options::default();
    change(&mut options);
    let denoised = Denoiser::new(Backend::Cpu, None).unwrap().denoise(&shape.positions, &shape.triangles, &options);
    shape.with_positions(&denoised.unwrap().positions)
}

fn denoise(shape: &Shape) -> Shape {
    denoise_with(shape, |_| {})
}

fn mesh(shape: &Shape) -> Mesh<'_> {
    Mesh::new(&shape.positions, &shape.triangles).unwrap()
}

fn errors(shape: &Shape, truth: &Shape) -> Comparison {
    compare(mesh(shape), mesh(truth)).unwrap()
}

/// Prints the figure too, for `--nocapture`.
#[track_caller]
fn assert_below(value: f64, limit: f64, what: impl std::fmt::Debug) {
    println!("{what:?}: {value:.4} (limit {limit:.4})");
    assert!(value <= limit, "{what:?}: {value} is above {limit}");
}
