//! Generated shapes, and kinds of noise.

use std::f64::consts::TAU;

use planish::evaluate::{Direction, Noise, add_noise};

use crate::shapes::{Point, Shape, gaussian};
use crate::*;

/// A closed ring, given its section's distance from the axis and its height at two angles.
fn revolve(along: usize, around: usize, section: impl Fn(f64, f64) -> [f64; 2]) -> Shape {
    Shape::grid(along, around, [true, true], |column, row| {
        let turn = TAU * column as f64 / along as f64;
        let [radius, height] = section(turn, TAU * row as f64 / around as f64);
        Point::new(radius * turn.cos(), radius * turn.sin(), height)
    })
}

/// A hexagonal section: planes and cones that meet at 60°.
pub fn machined() -> Shape {
    machined_with(9)
}

/// The same, with so many edges from one crease to the next.
pub fn machined_with(edges: usize) -> Shape {
    revolve(edges * 56 / 3, 6 * edges, |_, angle| {
        let sixths = angle / TAU * 6.0 + 1e-9;
        let [from, to] = [0.0, 1.0].map(|next| ((sixths.floor() + next) * TAU / 6.0).sin_cos());
        let share = sixths.fract();
        [26.0 / 9.0 + from.1 + share * (to.1 - from.1), from.0 + share * (to.0 - from.0)].map(|x| x * edges as f64)
    })
}

/// A tube with bumps of several sizes and no crease.
pub fn carved() -> Shape {
    revolve(168, 54, |turn, angle| {
        let wave = |along: f64, around: f64| (along * turn + around * angle + along * around).sin();
        let tube =
            8.5 + wave(5.0, 2.0) + 0.7 * wave(11.0, -3.0) * wave(2.0, 4.0) + 0.3 * wave(19.0, 5.0) * wave(3.0, -1.0);
        [26.0 + tube * angle.cos(), tube * angle.sin()]
    })
}

/// A tube with even, round ribs.
pub fn ribbed() -> Shape {
    revolve(168, 54, |turn, angle| {
        let tube = 8.5 + 0.8 * (14.0 * turn).sin();
        [26.0 + tube * angle.cos(), tube * angle.sin()]
    })
}

/// As a CAD program exports a pipe: each triangle is 25 times as long as it is wide.
pub fn pipe() -> Shape {
    Shape::grid(300, 14, [true, false], |column, row| {
        let (sine, cosine) = (TAU * column as f64 / 300.0).sin_cos();
        Point::new(cosine, sine, 0.5 * row as f64)
    })
}

fn perturb(truth: &Shape, sigma: f64, direction: Direction, fraction: f64) -> Shape {
    let mut noise = Noise::new(sigma);
    (noise.direction, noise.fraction) = (direction, fraction);
    truth.with_positions(&add_noise(mesh(truth), &noise).unwrap())
}

pub fn along_normals(truth: &Shape, sigma: f64) -> Shape {
    perturb(truth, sigma, Direction::Normal, 1.0)
}

pub fn in_any_direction(truth: &Shape, sigma: f64) -> Shape {
    perturb(truth, sigma, Direction::Random, 1.0)
}

pub fn impulsive(truth: &Shape, sigma: f64, fraction: f64) -> Shape {
    perturb(truth, sigma, Direction::Normal, fraction)
}

pub fn vertex_normals(shape: &Shape) -> Vec<Point> {
    let mut sums = vec![Point::zeros(); shape.vertex_count()];
    for &face in shape.faces() {
        face.iter().for_each(|&vertex| sums[vertex as usize] += shape.area_vector(face));
    }
    sums.iter().map(Point::normalize).collect()
}

/// Noise with long waves as well as short ones, as a depth camera has.
pub fn correlated(truth: &Shape, scale: f64) -> Shape {
    let mut heights = vec![0.0; truth.vertex_count()];
    for (seed, weight) in [(7, 5.0), (8, 2.0), (9, 0.2)] {
        let mut sums = vec![(0.0, 0.0); heights.len()];
        for face in truth.faces() {
            let mean = face.iter().map(|&vertex| heights[vertex as usize]).sum::<f64>() / 3.0;
            face.iter().for_each(|&v| sums[v as usize] = (sums[v as usize].0 + mean, sums[v as usize].1 + 1.0));
        }
        heights = sums.iter().enumerate().map(|(i, (sum, count))| sum / count + weight * gaussian(seed, i)).collect();
    }
    let mut noisy = truth.clone();
    for ((point, normal), height) in noisy.positions.chunks_mut(3).zip(vertex_normals(truth)).zip(heights) {
        (0..3).for_each(|axis| point[axis] += scale * height * normal[axis]);
    }
    noisy
}
