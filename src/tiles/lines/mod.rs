//! Smooths a solved tile's open borders, and the junctions where three sheets meet, along themselves. The solver cannot:
//! it moves vertices across the surface, and these lines are jagged within it.

mod chains;
mod curve;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chains::{Chain, Graph};
use curve::Curve;
use nalgebra::Vector3;

use super::{Frame, Tile};
use crate::coordinate::is_finite;
use crate::topology::Patch;

type Point = Vector3<f32>;

/// A junction of fewer edges that ends in nothing is a spot where two voxels touch, and no line.
const SHORTEST_JUNCTION: usize = 4;
/// A junction is smoothed in full where the solver has moved its surroundings by this share of an edge. Below it the
/// smoothing falls with the square, which leaves a clean model alone.
const NOISY: f32 = 0.08;
/// The rings that follow a line, and the sweeps that they take.
const RINGS: usize = 2;
const SWEEPS: usize = 6;
/// The share of its area that a face keeps. The tooth of a saw would have none.
const LEAST_AREA: f32 = 0.05;
const UNFOLDING_SWEEPS: usize = 24;

pub(super) struct Lines {
    patch: Arc<Patch>,
    borders: Vec<Chain>,
    junctions: Vec<Chain>,
    /// The vertices of all open borders, smoothed or not.
    on_border: BTreeSet<u32>,
}

impl Lines {
    /// Those of a tile that the frame's options call for, if it has any.
    pub fn of(frame: &Frame, tile: &Tile) -> Option<Self> {
        let (patch, program) = (&tile.patch, &frame.program);
        if !(program.smooths_borders || program.smooths_junctions && patch.has_junctions) {
            return None;
        }
        let mut sides: Vec<[u32; 2]> =
            patch.open_sides().filter(|ends| ends.iter().all(|&end| is_finite(tile.positions[end as usize]))).collect();
        sides.sort_unstable();
        let edges = |wanted: fn(usize) -> bool| {
            sides.chunk_by(|a, b| a == b).filter(move |same| wanted(same.len())).map(|same| same[0])
        };
        let on_border: BTreeSet<u32> = edges(|faces| faces == 1).flatten().collect();

        let crowded = Graph::new(edges(|faces| faces > 2));
        let is_stub = |Chain { vertices, .. }: &Chain| {
            let is_loose = |end: u32| crowded.degree(end) == 1 && !on_border.contains(&end);
            vertices.len() <= SHORTEST_JUNCTION && (is_loose(vertices[0]) || is_loose(vertices[vertices.len() - 1]))
        };
        let lines: Vec<Chain> = crowded.chains().into_iter().filter(|chain| !is_stub(chain)).collect();
        let junctions = Graph::new(lines.iter().flat_map(Chain::edges)).chains();
        let borders = if program.smooths_borders { Graph::new(edges(|faces| faces == 1)).chains() } else { Vec::new() };
        (borders.len() + junctions.len() > 0).then(|| Self { patch: patch.clone(), borders, junctions, on_border })
    }

    /// Adds to the `shifts` that the solver gave the tile's vertices.
    pub fn smooth(&self, frame: &Frame, scan: &[[f32; 3]], shifts: &mut [[f32; 3]]) {
        let mut work = Work { lines: self, frame, scan, shifts, corrections: vec![Point::zeros(); scan.len()] };
        let mut planes: BTreeMap<u32, Vec<Point>> = BTreeMap::new();
        for (chain, is_border) in
            self.junctions.iter().map(|chain| (chain, false)).chain(self.borders.iter().map(|chain| (chain, true)))
        {
            let curve =
                Curve::new(chain.vertices.iter().map(|&vertex| scan[vertex as usize].into()).collect(), chain.is_loop);
            let solved: Vec<Point> = chain.vertices.iter().map(|&vertex| work.solved(vertex)).collect();
            for (&vertex, correction) in chain.vertices.iter().zip(curve.corrections(&solved)) {
                work.corrections[vertex as usize] = work.allowed(vertex, correction, is_border);
            }
            if is_border {
                planes.extend(chain.vertices.iter().copied().zip(curve.planes()));
            }
        }
        for (&vertex, normals) in &planes {
            work.corrections[vertex as usize] =
                work.in_planes(vertex, normals) - Point::from(work.shifts[vertex as usize]);
        }
        let following = work.follow();

        let on_lines = self.junctions.iter().chain(&self.borders).flat_map(|chain| &chain.vertices);
        let moved: BTreeSet<u32> = on_lines.copied().chain(following).collect();
        work.unfold(moved.clone());
        for vertex in moved {
            let shift = frame.capped(work.in_planes(vertex, planes.get(&vertex).map_or(&[], Vec::as_slice)));
            if shift.sum().is_finite() {
                work.shifts[vertex as usize] = shift.into();
            }
        }
    }

    /// Each neighbour, once for each face that the two share.
    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.patch.fan(vertex).flat_map(|[_, ahead, behind]| [ahead, behind])
    }
}

/// A tile whose lines are being smoothed.
struct Work<'a> {
    lines: &'a Lines,
    frame: &'a Frame<'a>,
    scan: &'a [[f32; 3]],
    shifts: &'a mut [[f32; 3]],
    /// What is to be added to them.
    corrections: Vec<Point>,
}

impl Work<'_> {
    fn solved(&self, vertex: u32) -> Point {
        Point::from(self.scan[vertex as usize]) + Point::from(self.shifts[vertex as usize])
    }

    fn corrected(&self, vertex: u32) -> Point {
        self.solved(vertex) + self.corrections[vertex as usize]
    }

    /// The mean of the finite values at a vertex's neighbours.
    fn mean(&self, vertex: u32, value: impl Fn(u32) -> Point) -> Point {
        let finite = self.lines.neighbours(vertex).map(value).filter(|value| value.sum().is_finite());
        let (sum, count) = finite.fold((Point::zeros(), 0f32), |(sum, count), value| (sum + value, count + 1.0));
        sum / count.max(1.0)
    }

    /// What the options leave of a correction. One that was not asked for needs noise near it.
    fn allowed(&self, vertex: u32, correction: Point, was_asked: bool) -> Point {
        let lengths = |other: u32| {
            Point::new(
                Point::from(self.shifts[other as usize]).norm(),
                (self.solved(other) - self.solved(vertex)).norm(),
                0.0,
            )
        };
        let around = self.mean(vertex, lengths);
        let evidence = if was_asked { 1.0 } else { (around.x / (NOISY * around.y + 1e-12)).min(1.0).powi(2) };
        let share = evidence * self.frame.program.outcome.share;
        self.frame.allowed(self.lines.patch.vertices[vertex as usize], correction * share)
    }

    /// A vertex's whole displacement, held to some planes.
    fn in_planes(&self, vertex: u32, normals: &[Point]) -> Point {
        let shift = Point::from(self.shifts[vertex as usize]) + self.corrections[vertex as usize];
        let held = normals.iter().fold(shift, |shift, normal| shift - normal * normal.dot(&shift));
        self.frame.along_line(self.lines.patch.vertices[vertex as usize], held)
    }

    /// Lets the rings round the lines follow, and returns their vertices. Those next to a junction go to the middle of
    /// their neighbours, since the solver has heeded only one sheet there.
    fn follow(&mut self) -> Vec<u32> {
        let lines = self.lines;
        let vertices =
            |chains: &[Chain]| chains.iter().flat_map(|chain| chain.vertices.clone()).collect::<BTreeSet<u32>>();
        let (on_junctions, mut ring) = (vertices(&lines.junctions), vertices(&lines.borders));
        let is_free = |vertex: &u32| {
            !on_junctions.contains(vertex)
                && !lines.on_border.contains(vertex)
                && is_finite(self.scan[*vertex as usize])
        };
        let around = |ring: &BTreeSet<u32>| {
            ring.iter().flat_map(|&vertex| lines.neighbours(vertex)).filter(is_free).collect::<BTreeSet<u32>>()
        };
        let relaxing = around(&on_junctions);
        let mut following = relaxing.clone();
        for _ in 0..RINGS {
            ring = around(&ring);
            following.extend(&ring);
        }
        for _ in 0..SWEEPS {
            let correction = |&vertex: &u32| match relaxing.contains(&vertex) {
                true => {
                    self.allowed(vertex, self.mean(vertex, |other| self.corrected(other) - self.solved(vertex)), false)
                }
                false => self.frame.allowed(
                    lines.patch.vertices[vertex as usize],
                    self.mean(vertex, |other| self.corrections[other as usize]),
                ),
            };
            let corrections: Vec<Point> = following.iter().map(correction).collect();
            for (&vertex, correction) in following.iter().zip(corrections) {
                self.corrections[vertex as usize] = self.corrections[vertex as usize].lerp(&correction, 0.7);
            }
        }
        following.into_iter().collect()
    }

    /// Where a face has all but vanished or has turned over, takes back the corrections that shrink it.
    fn unfold(&mut self, mut suspects: BTreeSet<u32>) {
        for _ in 0..UNFOLDING_SWEEPS {
            let shrinks = |vertex: u32| {
                self.lines.patch.fan(vertex).any(|corners| {
                    let ([a, b, c], [x, y, z]) =
                        (corners.map(|corner| self.solved(corner)), corners.map(|corner| self.corrected(corner)));
                    let before = (b - a).cross(&(c - a));
                    (y - x).cross(&(z - x)).dot(&before) < LEAST_AREA * before.norm_squared()
                        && (y - z).cross(&self.corrections[vertex as usize]).dot(&before) > 0.0
                })
            };
            let culprits: Vec<u32> = suspects.into_iter().filter(|&vertex| shrinks(vertex)).collect();
            culprits.iter().for_each(|&vertex| self.corrections[vertex as usize] *= 0.88);
            suspects = culprits.iter().flat_map(|&vertex| self.lines.neighbours(vertex).chain([vertex])).collect();
        }
    }
}
