//! The geometry that every format holds.

use std::ops::Range;

use nalgebra::Vector3;

use super::error::{ParseError, Parsed, Place};
use super::parallel;
use super::triangulate::triangulate;

/// Indices are 32 bits wide, and the highest one means "none".
pub(crate) const MAX_VERTICES: usize = u32::MAX as usize - 1;

pub(crate) type Point = [f64; 3];

/// Polygons in the file's order.
#[derive(Default)]
pub(crate) struct Faces {
    /// The vertex at each corner of each face.
    pub(crate) corners: Vec<u32>,
    /// Where each face ends in `corners`. Empty as long as all are triangles.
    ends: Vec<usize>,
    count: usize,
}

impl Faces {
    pub(crate) fn from_triangles(corners: Vec<u32>) -> Self {
        Self { count: corners.len() / 3, corners, ends: Vec::new() }
    }

    /// `ends` is as [`ends`](Self::ends) gives it.
    #[cfg(feature = "large")]
    pub(crate) fn from_polygons(corners: Vec<u32>, ends: Vec<usize>) -> Self {
        if ends.is_empty() { Self::from_triangles(corners) } else { Self { count: ends.len(), corners, ends } }
    }

    #[cfg(feature = "large")]
    pub(crate) fn ends(&self) -> &[usize] {
        &self.ends
    }

    /// Joins the faces that `produce` adds for each piece.
    pub(crate) fn collect<P: Sync>(
        pieces: &[P],
        expected_faces: usize,
        produce: impl Fn(&P, &mut Self) -> Parsed<()> + Sync,
    ) -> Parsed<Self> {
        let mut all = Self::from_triangles(parallel::with_capacity(3 * expected_faces));
        parallel::in_order(pieces, produce, |_, part| {
            all.append(part);
            Ok(())
        })?;
        Ok(all)
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    /// How many faces have the three corners that it takes to be part of a surface.
    pub(crate) fn proper_count(&self) -> usize {
        if self.are_triangles() {
            self.count
        } else {
            (0..self.count).filter(|&face| self.range(face).len() >= 3).count()
        }
    }

    pub(crate) fn are_triangles(&self) -> bool {
        self.ends.is_empty()
    }

    /// Makes a face of the corners pushed since the last call.
    #[inline]
    pub(crate) fn close(&mut self) {
        if !self.are_triangles() || self.corners.len() != 3 * self.count + 3 {
            self.list_ends();
            self.ends.push(self.corners.len());
        }
        self.count += 1;
    }

    fn list_ends(&mut self) {
        self.ends.extend((self.ends.len()..self.count).map(|face| 3 * face + 3));
    }

    /// Moves all faces of `other` here.
    pub(crate) fn append(&mut self, other: &mut Self) {
        if !self.are_triangles() || !other.are_triangles() {
            self.list_ends();
            other.list_ends();
            self.ends.extend(other.ends.drain(..).map(|end| end + self.corners.len()));
        }
        self.corners.append(&mut other.corners);
        self.count += std::mem::take(&mut other.count);
    }

    /// Where a face lies in `corners`.
    #[inline]
    pub(crate) fn range(&self, face: usize) -> Range<usize> {
        if self.are_triangles() {
            3 * face..3 * face + 3
        } else {
            face.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[face]
        }
    }

    #[inline]
    pub(crate) fn get(&self, face: usize) -> &[u32] {
        &self.corners[self.range(face)]
    }

    pub(crate) fn same_as(&self, other: &Self) -> bool {
        self.corners == other.corners && self.ends == other.ends
    }
}

#[derive(Default)]
pub(crate) struct PolygonMesh {
    pub(crate) points: Vec<Point>,
    pub(crate) faces: Faces,
    /// Empty if the faces are triangles already.
    triangulated: Vec<u32>,
}

impl PolygonMesh {
    /// The corners must be in range.
    pub(crate) fn new(points: Vec<Point>, faces: Faces) -> Parsed<Self> {
        let triangulated = if faces.are_triangles() { Vec::new() } else { triangulate(&points, &faces) };
        let mesh = Self { points, faces, triangulated };
        Self::check_counts(mesh.points.len() as u64, !mesh.triangles().is_empty()).map(|()| mesh)
    }

    /// What a part of a file holds. Its corners may name vertices in other parts, so it has no triangles.
    pub(crate) fn of_part(points: Vec<Point>, faces: Faces) -> Self {
        Self { points, faces, triangulated: Vec::new() }
    }

    /// Fails if there is no surface.
    pub(crate) fn check_counts(vertices: u64, has_triangles: bool) -> Parsed<()> {
        let cause = match vertices {
            _ if has_triangles => return Ok(()),
            0 => "no vertices and no faces: the mesh is empty".into(),
            count => format!("{count} vertices but no faces: a point cloud must be turned into a mesh first"),
        };
        Err(ParseError::new(Place::WholeFile, cause))
    }

    pub(crate) fn triangles(&self) -> &[u32] {
        if self.faces.are_triangles() { &self.faces.corners } else { &self.triangulated }
    }
}

pub(crate) fn check_vertex_count(count: usize) -> Parsed<()> {
    if count > MAX_VERTICES {
        return Err(ParseError::new(
            Place::WholeFile,
            format!("{count} vertices are more than the limit of {MAX_VERTICES}"),
        ));
    }
    Ok(())
}

/// A polygon's normal, as long as twice its area once lengths are multiplied by `scale`.
#[inline(always)]
pub(crate) fn area_normal(corners: &[u32], point: impl Fn(usize) -> Point, scale: f64) -> Vector3<f64> {
    let [first, second, rest @ ..] = corners else { return Vector3::zeros() };
    let origin = Vector3::from(point(*first as usize));
    let spoke = |vertex: u32| (Vector3::from(point(vertex as usize)) - origin) * scale;
    let (mut previous, mut sum) = (spoke(*second), Vector3::zeros());
    for &vertex in rest {
        let next = spoke(vertex);
        sum += previous.cross(&next);
        previous = next;
    }
    sum
}

/// At most `most` of `0..count`, spread over all of it without falling in step with a grid's rows.
pub(crate) fn sample(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(most);
    (0..taken).map(move |i| {
        let [start, end] = [i, i + 1].map(|i| (i as u64 * count as u64 / taken as u64) as usize);
        start + i.wrapping_mul(0x9e37_79b9) / 256 % (end - start)
    })
}
