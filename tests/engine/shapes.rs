//! Generated meshes, and measures of how far two are apart. The unit tests and the benchmark share this file.
#![allow(dead_code, reason = "each user takes a part")]

use std::f64::consts::TAU;

use nalgebra::Vector3;

pub type Point = Vector3<f64>;

/// A number from 0 to 1 that depends only on its arguments (SplitMix64).
pub fn uniform(seed: u64, index: usize) -> f64 {
    let mut bits = (seed << 40).wrapping_add(index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 53) as f64
}

pub fn gaussian(seed: u64, index: usize) -> f64 {
    (-2.0 * (1.0 - uniform(seed, 2 * index)).ln()).sqrt() * (TAU * uniform(seed, 2 * index + 1)).cos()
}

pub fn permutation(seed: u64, count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    for i in 1..count {
        order.swap(i, (uniform(seed, i) * (i + 1) as f64) as usize);
    }
    order
}

/// Edges are about 1 long.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub positions: Vec<f64>,
    pub triangles: Vec<u32>,
}

impl Shape {
    /// `columns` by `rows` vertices, with diagonals in no pattern. `wrap` joins the last column and row to the first.
    pub fn grid(columns: usize, rows: usize, wrap: [bool; 2], point: impl Fn(usize, usize) -> Point) -> Self {
        let mut shape = Self {
            positions: Vec::with_capacity(3 * columns * rows),
            triangles: Vec::with_capacity(6 * columns * rows),
        };
        let index = |column: usize, row: usize| (row % rows * columns + column % columns) as u32;
        for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
            shape.add_vertex(point(column, row));
            if (wrap[0] || column + 1 < columns) && (wrap[1] || row + 1 < rows) {
                let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| index(column + i, row + j));
                shape.triangles.extend(if uniform(99, a as usize) < 0.2 {
                    [a, b, d, b, c, d]
                } else {
                    [a, b, c, a, c, d]
                });
            }
        }
        shape
    }

    /// A closed ring of about `faces` faces, round outside and flat inside, with two creases.
    pub fn ring(faces: usize, noise: f64) -> Self {
        let around = ((faces as f64 / 8.0).sqrt() as usize).max(5);
        let (along, flat) = (faces / 2 / around, around * 2 / 5);
        let (tube, radius) = (flat as f64 / 2.0, along as f64 / TAU);
        Self::grid(along, around, [true, true], |column, row| {
            let (normal, section) = if row < flat {
                ([-1.0, 0.0], [0.0, tube - row as f64])
            } else {
                let (sine, cosine) = (TAU / 2.0 * (row - flat) as f64 / (around - flat) as f64).sin_cos();
                ([sine, -cosine], [tube * sine, -tube * cosine])
            };
            let [out, up] = [0, 1].map(|i| section[i] + normal[i] * noise * gaussian(1, row * along + column));
            let (sine, cosine) = (TAU * column as f64 / along as f64).sin_cos();
            Point::new((radius + out) * cosine, (radius + out) * sine, up)
        })
    }

    /// An open sheet of `side` by `side` vertices, with a ridge down its middle.
    pub fn roof(side: usize, noise: f64) -> Self {
        Self::grid(side, side, [false, false], |column, row| {
            let height = -0.6 * column.abs_diff(side / 2) as f64 + noise * gaussian(2, row * side + column);
            Point::new(column as f64, row as f64, height)
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.positions.len() / 3
    }

    pub fn point(&self, vertex: usize) -> Point {
        Point::from_column_slice(&self.positions[3 * vertex..][..3])
    }

    pub fn faces(&self) -> &[[u32; 3]] {
        self.triangles.as_chunks().0
    }

    pub fn add_vertex(&mut self, point: Point) -> u32 {
        self.positions.extend(point.iter());
        self.vertex_count() as u32 - 1
    }

    pub fn append(&mut self, other: &Self) {
        let first = self.vertex_count() as u32;
        self.positions.extend(&other.positions);
        self.triangles.extend(other.triangles.iter().map(|vertex| first + vertex));
    }

    pub fn with_positions<T: Copy + Into<f64>>(&self, positions: &[T]) -> Self {
        Self { positions: positions.iter().map(|&x| x.into()).collect(), triangles: self.triangles.clone() }
    }

    pub fn map(&self, change: impl Fn(Point) -> Point) -> Self {
        let points = (0..self.vertex_count()).flat_map(|vertex| <[f64; 3]>::from(change(self.point(vertex))));
        Self { positions: points.collect(), triangles: self.triangles.clone() }
    }

    /// The same mesh with its vertices and faces in random order, and the old index of each vertex.
    pub fn shuffled(&self, seed: u64) -> (Self, Vec<usize>) {
        let old = permutation(seed, self.vertex_count());
        let mut new = vec![0; old.len()];
        old.iter().zip(0..).for_each(|(&old, index)| new[old] = index);
        let faces = permutation(seed + 1, self.faces().len()).into_iter().flat_map(|face| self.faces()[face]);
        (Self { triangles: faces.map(|vertex| new[vertex as usize]).collect(), ..self.pick(old.iter().copied()) }, old)
    }

    /// Some of the vertices, and no faces.
    pub fn pick(&self, vertices: impl IntoIterator<Item = usize>) -> Self {
        let positions = vertices.into_iter().flat_map(|vertex| <[f64; 3]>::from(self.point(vertex))).collect();
        Self { positions, triangles: Vec::new() }
    }

    pub fn single(&self) -> Vec<f32> {
        self.positions.iter().map(|&x| x as f32).collect()
    }

    pub fn area_vector(&self, corners: [u32; 3]) -> Point {
        let [a, b, c] = corners.map(|vertex| self.point(vertex as usize));
        (b - a).cross(&(c - a)) / 2.0
    }

    /// The mean angle between faces of this mesh and the same faces of another, in degrees.
    pub fn angle_to(&self, other: &Self) -> f64 {
        let angles = self.faces().iter().map(|&face| self.area_vector(face).angle(&other.area_vector(face)));
        angles.sum::<f64>().to_degrees() / self.faces().len() as f64
    }

    /// The distance from each vertex to the same vertex of another mesh.
    pub fn distances(&self, other: &Self) -> Vec<f64> {
        (0..self.vertex_count()).map(|vertex| (self.point(vertex) - other.point(vertex)).norm()).collect()
    }

    /// The volume within it, if it is closed.
    pub fn volume(&self) -> f64 {
        let cone = |&face: &[u32; 3]| self.area_vector(face).dot(&(self.point(face[0] as usize) - self.point(0))) / 3.0;
        self.faces().iter().map(cone).sum()
    }

    /// The faces at each edge.
    pub fn edges(&self) -> std::collections::BTreeMap<[u32; 2], Vec<[u32; 3]>> {
        let mut edges = std::collections::BTreeMap::<_, Vec<_>>::new();
        for &face @ [a, b, c] in self.faces() {
            [[a, b], [b, c], [c, a]]
                .into_iter()
                .for_each(|[a, b]| edges.entry([a.min(b), a.max(b)]).or_default().push(face));
        }
        edges
    }

    /// A noisy sheet with a tall, narrow fin under some of its bumps, which smoothing would lower onto them.
    pub fn sheet_over_fins(side: usize) -> Self {
        let mut sheet =
            Self::grid(side, side, [false; 2], |x, y| Point::new(x as f64, y as f64, 0.2 * gaussian(3, y * side + x)));
        for vertex in (0..side * side).step_by(7).filter(|&vertex| gaussian(3, vertex) > 1.5) {
            let tip = sheet.point(vertex) - Point::new(0.01, 0.02, 0.1);
            let fin = [[0.0; 3], [0.1, 0.0, -2.0], [-0.1, 0.05, -2.0]]
                .map(|corner| sheet.add_vertex(tip + Point::from(corner)));
            sheet.triangles.extend(fin);
        }
        sheet
    }

    pub fn rms_to(&self, other: &Self) -> f64 {
        (self.distances(other).iter().map(|distance| distance * distance).sum::<f64>() / self.vertex_count() as f64)
            .sqrt()
    }
}
