//! How close the default method comes to the truth, and what it must leave alone.
#![cfg(feature = "cli")]

mod captures;
mod detail;
mod generated;
mod handles;
mod harm;
mod reference;
mod scans;
#[path = "../engine/shapes.rs"]
mod shapes;
mod smooth;
mod specimens;

use std::sync::LazyLock;

use planish::evaluate::{Comparison, Mesh, compare};
use planish::{Backend, Denoiser, Options, Report};
use shapes::Shape;

static BACK_ENDS: [LazyLock<Denoiser>; 2] = [
    LazyLock::new(|| Denoiser::new(Backend::Cpu, None).unwrap()),
    LazyLock::new(|| Denoiser::new(Backend::Gpu, None).unwrap()),
];

fn run(denoiser: &Denoiser, shape: &Shape, change: impl FnOnce(&mut Options)) -> (Shape, Report) {
    let mut options = Options::default();
    change(&mut options);
    let denoised = denoiser.denoise(&shape.positions, &shape.triangles, &options).unwrap();
    (shape.with_positions(&denoised.positions), denoised.report)
}

fn on_both(shape: &Shape, change: impl Fn(&mut Options)) -> [(Shape, Report); 2] {
    BACK_ENDS.each_ref().map(|denoiser| run(denoiser, shape, &change))
}

fn denoise_with(shape: &Shape, change: impl FnOnce(&mut Options)) -> Shape {
    run(&BACK_ENDS[0], shape, change).0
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
