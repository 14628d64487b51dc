//! Smooths a polyline along itself, keeps its corners, and finds the planes that it lies in.

use nalgebra::Vector3;

type Point = Vector3<f32>;

/// Sweeps that blur over some three vertices either way, which is twice the period of a saw.
const SWEEPS: usize = 14;
/// A loop of n vertices gets n² over this, or it would shrink.
const LOOP_SHRINKAGE: usize = 150;
/// Shorter loops are all corners.
const SHORTEST_LOOP: usize = 8;
/// A corner turns by over 35° within `NEAR` vertices either way, and by little more out to `FAR`. An arc would have 3/7
/// of its turn within the first.
const CORNER: f32 = 0.6;
const CONCENTRATED: f32 = 0.62;
const NEAR: isize = 3;
const FAR: isize = 7;
/// So many vertices in a row show a plane, if none is more than a share of an edge off it.
const PLANE_VERTICES: usize = 13;
const OFF_PLANE: f32 = 0.005;

/// What a polyline was like in the scan.
pub(super) struct Curve {
    points: Vec<Point>,
    is_loop: bool,
}

impl Curve {
    pub fn new(points: Vec<Point>, is_loop: bool) -> Self {
        Self { points, is_loop }
    }

    /// The vertex so many places on, or the end that comes before it.
    fn step(&self, from: usize, by: isize) -> usize {
        let (count, to) = (self.points.len() as isize, from as isize + by);
        (if self.is_loop { to.rem_euclid(count) } else { to.clamp(0, count - 1) }) as usize
    }

    /// The lengths of the edges before and after a vertex.
    fn edges(&self, at: usize) -> [f32; 2] {
        [-1, 1].map(|by| (self.points[self.step(at, by)] - self.points[at]).norm())
    }

    /// Each sweep takes a vertex halfway to its place between its neighbours, so a straight line keeps its spacing.
    fn blurred(&self, points: &[Point], is_pinned: &[bool], sweeps: usize) -> Vec<Point> {
        let share = |at: usize| {
            let [before, after] = self.edges(at);
            (!is_pinned[at] && before + after > 0.0).then(|| before / (before + after))
        };
        let shares: Vec<Option<f32>> = (0..points.len()).map(share).collect();
        (0..sweeps).fold(points.to_vec(), |points, _| {
            let between = |at: usize, share: f32| points[self.step(at, -1)].lerp(&points[self.step(at, 1)], share);
            (0..points.len())
                .map(|at| shares[at].map_or(points[at], |share| points[at].lerp(&between(at, share), 0.5)))
                .collect()
        })
    }

    /// The ends and the corners.
    fn pins(&self, points: &[Point]) -> Vec<bool> {
        let count = points.len();
        let mut pins: Vec<bool> = (0..count).map(|at| !self.is_loop && (at == 0 || at + 1 == count)).collect();
        let blurred = self.blurred(points, &pins, 4);
        let tangent = |at: usize| blurred[self.step(at, 1)] - blurred[self.step(at, -1)];
        let turn = |at: usize, from: isize, to: isize| tangent(self.step(at, from)).angle(&tangent(self.step(at, to)));
        let corner_turn = |at: usize| {
            let near = turn(at, -NEAR, NEAR);
            let is_concentrated = || near > CONCENTRATED * (near + turn(at, -FAR, -NEAR) + turn(at, NEAR, FAR));
            if near > CORNER && turn(at, -FAR, FAR) > CORNER && is_concentrated() { near } else { 0.0 }
        };
        let turns: Vec<f32> = (0..count).map(corner_turn).collect();
        let is_sharpest = |&at: &usize| {
            (1..=NEAR).all(|by| turns[at] > turns[self.step(at, -by)] && turns[at] >= turns[self.step(at, by)])
        };
        for at in (0..count).filter(is_sharpest) {
            // The blur hides which vertex it is: the one that sticks out farthest.
            let outward = tangent(self.step(at, -NEAR)).normalize() - tangent(self.step(at, NEAR)).normalize();
            let height = |other: usize| (points[other] - points[at]).dot(&outward);
            let around = (-NEAR..=NEAR).map(|by| self.step(at, by));
            pins[around.fold(at, |best, other| if height(other) > height(best) { other } else { best })] = true;
        }
        pins
    }

    /// What takes each of `points`, its vertices as the solver has left them, to the smooth curve.
    pub fn corrections(&self, points: &[Point]) -> Vec<Point> {
        let count = points.len();
        if self.is_loop && count < SHORTEST_LOOP {
            return vec![Point::zeros(); count];
        }
        let sweeps = if self.is_loop { (count * count / LOOP_SHRINKAGE).clamp(1, SWEEPS) } else { SWEEPS };
        // Adding back the blur of what the blur took leaves arcs their radius.
        let pins = self.pins(points);
        let taken: Vec<Point> =
            points.iter().zip(self.blurred(points, &pins, sweeps)).map(|(point, blurred)| point - blurred).collect();
        let corrections = self.blurred(&taken, &pins, sweeps).into_iter().zip(&taken).enumerate();
        corrections.map(|(at, (back, taken))| (back - taken).cap_magnitude(self.edges(at).iter().sum())).collect()
    }

    /// The unit normals of the planes that each vertex must stay in, at right angles to each other.
    pub fn planes(&self) -> Vec<Vec<Point>> {
        let count = self.points.len();
        let (len, mut windows) = (PLANE_VERTICES.min(count), Vec::new());
        for first in 0..if self.is_loop && len < count { count } else { count - len + 1 } {
            let window: Vec<usize> = (0..len as isize).map(|by| self.step(first, by)).collect();
            let origin = self.points[first];
            let spokes = || window.iter().map(|&at| self.points[at] - origin);
            let longest = |a: Point, b: Point| if b.norm_squared() > a.norm_squared() { b } else { a };
            let tolerance = OFF_PLANE * window.iter().map(|&at| self.edges(at)[1]).sum::<f32>() / len as f32;
            let Some(along) = spokes().fold(Point::zeros(), longest).try_normalize(0.0) else { continue };
            let widest = spokes().map(|spoke| along.cross(&spoke)).fold(Point::zeros(), longest);
            let normals = match widest.try_normalize(tolerance) {
                Some(normal) if len > 3 && spokes().all(|spoke| spoke.dot(&normal).abs() <= tolerance) => vec![normal],
                Some(_) => continue,
                None if len > 2 => {
                    let across = along.cross(&Point::ith(along.iamin(), 1.0)).normalize();
                    vec![across, along.cross(&across)]
                }
                None => continue,
            };
            windows.push((widest.norm(), window, normals));
        }
        // The widest tell their planes best. A straight stretch is held to its line only if no plane is known.
        windows.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut planes: Vec<Vec<Point>> = vec![Vec::new(); count];
        for (_, window, normals) in windows {
            for at in window {
                match (&planes[at][..], &normals[..]) {
                    ([], _) => planes[at] = normals.clone(),
                    (&[known], &[normal]) => {
                        planes[at].extend((normal - known * known.dot(&normal)).try_normalize(0.3))
                    }
                    _ => {}
                }
            }
        }
        planes
    }
}
