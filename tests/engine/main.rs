//! The library's core, through its public interface, on both back ends.

mod back_ends;
mod control;
mod embedding;
mod guarantees;
mod lines;
mod meshes;
#[cfg(all(feature = "files", feature = "evaluate"))]
mod reference;
mod regions;
mod shapes;
mod strided;

use std::sync::LazyLock;

use planish::{Backend, Denoiser, Method, Options, Report};
use shapes::Shape;

static CPU: LazyLock<Denoiser> = LazyLock::new(|| Denoiser::new(Backend::Cpu, None).unwrap());
static GPU: LazyLock<Denoiser> = LazyLock::new(|| Denoiser::new(Backend::Gpu, None).unwrap());

const METHODS: [Method; 4] = [Method::Auto, Method::SemiSparse, Method::Tv, Method::Ho];

fn both() -> [&'static Denoiser; 2] {
    [&CPU, &GPU]
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn run(denoiser: &Denoiser, shape: &Shape, options: &Options) -> (Shape, Report) {
    let denoised = denoiser.denoise(&shape.positions, &shape.triangles, options).unwrap();
    (shape.with_positions(&denoised.positions), denoised.report)
}

fn clean(denoiser: &Denoiser, shape: &Shape) -> Shape {
    run(denoiser, shape, &Options::default()).0
}

fn bits(positions: &[f64]) -> Vec<u64> {
    positions.iter().map(|x| x.to_bits()).collect()
}

#[track_caller]
fn assert_below(value: f64, limit: f64, what: impl std::fmt::Debug) {
    assert!(value <= limit, "{what:?}: {value} is above {limit}");
}
