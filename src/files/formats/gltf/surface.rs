//! Puts the primitives together as one mesh in world space.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use super::Gltf;
use super::array::Element;
use super::primitive::{Column, POSITION, Primitive, TRIANGLES};
use super::seams::{self, Rounding};
use crate::files::common::error::{ParseError, Parsed, Place};
use crate::files::common::mesh::{Faces, Point, PolygonMesh, check_vertex_count};

const UNPLACED: u32 = u32::MAX;

/// The vertices of one column of positions.
struct VertexSet {
    vertices: Range<usize>,
    /// The mesh that names it first.
    mesh: usize,
    /// Sets with the same number round alike.
    grid: usize,
    /// What the coordinates are multiples of, or 0 for plain floats.
    step: f64,
}

impl Gltf {
    /// Also gives each primitive its vertices and corners, and each vertex its transform.
    pub(super) fn assemble(&mut self, warnings: &mut Vec<String>) -> Parsed<PolygonMesh> {
        let (mut points, sets, grid_count) = self.read_positions()?;
        let mut corners = Vec::new();
        for index in 0..self.primitives.len() {
            let (primitive, start) = (&self.primitives[index], corners.len());
            let own = self.corners_of(primitive, warnings)?;
            corners.extend(own.iter().map(|vertex| vertex + primitive.vertices.start as u32));
            self.primitives[index].corners = start..corners.len();
        }
        if corners.is_empty() {
            let cause = match self.other_primitives.iter().map(|primitive| primitive.mode).max() {
                Some(0) => "it has points but no faces: a point cloud must be turned into a mesh first",
                Some(1..TRIANGLES) => "it has lines but no faces",
                _ => "no mesh in it has triangles: the file is empty",
            };
            return Err(ParseError::new(Place::WholeFile, cause));
        }
        self.place(&sets, &corners, points.len());

        let has_several_grids = grid_count > 1 || self.transforms.len() > 1;
        let magnitude = |point: &Point| point.iter().fold(0f64, |most, x| most.max(x.abs())) as f32;
        let magnitudes: Vec<f32> = if has_several_grids { points.iter().map(magnitude).collect() } else { Vec::new() };
        points.iter_mut().enumerate().for_each(|(vertex, point)| *point = self.transform(vertex).to_world(*point));
        let mirrors: Vec<bool> = self.transforms.iter().map(|transform| transform.mirrors()).collect();
        for triangle in corners.as_chunks_mut::<3>().0 {
            if mirrors[self.transform_of_vertex[triangle[0] as usize] as usize] {
                triangle.swap(1, 2);
            }
        }
        if has_several_grids {
            // The exporter worked in floats, and may have rounded the node's numbers too.
            const FLOATS: f64 = 2.0 * f32::EPSILON as f64;
            let centre = super::scene::centre(self.asset.root())?;
            self.has_mixed_seams = seams::close(&mut points, &corners, |vertex| {
                let set = &sets[sets.partition_point(|set| set.vertices.end <= vertex)];
                let (half_diagonal, transform) = (0.75f64.sqrt() * set.step, self.transform(vertex));
                Rounding {
                    grid: (self.transform_of_vertex[vertex], set.grid),
                    of_vertex: (FLOATS * f64::from(magnitudes[vertex]) + half_diagonal) * transform.scale(),
                    of_node: FLOATS * transform.distance_from(centre),
                }
            });
        }
        PolygonMesh::new(points, Faces::from_triangles(corners))
    }

    /// The positions in their meshes' own coordinates, their sets, and the number of grids.
    fn read_positions(&mut self) -> Parsed<(Vec<Point>, Vec<VertexSet>, usize)> {
        let (mut points, mut sets) = (Vec::new(), Vec::new());
        let mut known: HashMap<Column, Range<usize>> = HashMap::new();
        let mut grids: HashMap<(Element, Option<Column>), usize> = HashMap::new();
        for index in 0..self.primitives.len() {
            let primitive = &self.primitives[index];
            let column = primitive.column(POSITION).expect("a surface has positions");
            if let Entry::Vacant(unknown) = known.entry(column) {
                let array = self.attribute(primitive, POSITION, column)?;
                let (vertices, grid_count) = (points.len()..points.len() + array.count, grids.len());
                check_vertex_count(vertices.end)?;
                points.extend((0..array.count).map(|index| array.vector::<3>(index)));
                // A codec rounds each column of floats in its own way: Draco all axes alike, and meshopt each alone.
                let (own_grid, step) = match column.draco {
                    _ if array.element.scalar.is_integer() => (None, array.element.unit().recip()),
                    Some(_) => (Some(column), seams::steps(&array).min()),
                    None if self.asset.has_rounded_floats(column.accessor) => {
                        (Some(column), seams::steps(&array).max())
                    }
                    None => (None, 0.0),
                };
                let grid = *grids.entry((array.element, own_grid)).or_insert(grid_count);
                sets.push(VertexSet { vertices: vertices.clone(), mesh: primitive.mesh, grid, step });
                unknown.insert(vertices);
            }
            self.primitives[index].vertices = known[&column].clone();
        }
        Ok((points, sets, grids.len()))
    }

    /// The corners of a primitive's triangles, as it numbers its vertices.
    fn corners_of(&self, primitive: &Primitive, warnings: &mut Vec<String>) -> Parsed<Vec<u32>> {
        let (object, count) = (primitive.object(self.asset.root())?, primitive.vertices.len());
        let sequence = match (primitive.draco, primitive.indices) {
            (Some(view), _) => self.draco_corners(view),
            (None, Some(accessor)) => {
                let array = self.asset.accessor(accessor)?;
                if array.element.width != 1 || !array.element.scalar.is_unsigned() {
                    return Err(
                        object.fault(format_args!("its indices, accessors[{accessor}], must be unsigned integers"))
                    );
                }
                (0..array.count).map(|index| array.stored(index, 0) as u32).collect()
            }
            (None, None) => (0..count as u32).collect(),
        };
        if let Some(index) = sequence.iter().find(|&&index| index as usize >= count) {
            return Err(object.fault(format_args!("the index {index} is out of range for {count} vertices")));
        }
        const INCOMPLETE: &str = "a primitive ends within a triangle, which is not part of the mesh";
        if primitive.mode == TRIANGLES
            && sequence.len() % 3 != 0
            && warnings.last().is_none_or(|last| last != INCOMPLETE)
        {
            warnings.push(INCOMPLETE.into());
        }
        Ok(if primitive.draco.is_some() { sequence } else { primitive.triangulate(sequence) })
    }

    /// Puts each mesh where its first instance is. One that shares vertices with an earlier mesh is in effect another
    /// instance of them, and stays with those.
    fn place(&mut self, sets: &[VertexSet], corners: &[u32], vertex_count: usize) {
        let (mut of_vertex, mut of_mesh) = (vec![UNPLACED; vertex_count], vec![0; self.instances.len()]);
        let mut known = HashMap::new();
        for primitives in self.primitives.chunk_by(|a, b| a.mesh == b.mesh) {
            let (mesh, last) = (primitives[0].mesh, &primitives[primitives.len() - 1]);
            let corners = &corners[primitives[0].corners.start..last.corners.end];
            let shared = corners.iter().map(|&vertex| of_vertex[vertex as usize]).find(|&placed| placed != UNPLACED);
            let own = self.instances[mesh][0];
            of_mesh[mesh] = shared.unwrap_or_else(|| {
                *known.entry(own.bits()).or_insert_with(|| {
                    self.transforms.push(own);
                    self.transforms.len() as u32 - 1
                })
            });
            for &vertex in corners {
                if of_vertex[vertex as usize] == UNPLACED {
                    of_vertex[vertex as usize] = of_mesh[mesh];
                }
            }
        }
        for set in sets {
            let unused = of_vertex[set.vertices.clone()].iter_mut().filter(|placed| **placed == UNPLACED);
            unused.for_each(|placed| *placed = of_mesh[set.mesh]);
        }
        self.transform_of_vertex = of_vertex;
    }
}
