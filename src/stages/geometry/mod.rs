//! What every stage does with a surface: normals, adjacency, and averages over neighbours.

mod kernels;
mod ring;

pub(super) use ring::Ring;

use super::common::{Guide, Measures};
use crate::schedule::*;

/// The buffers that describe a patch and the caller's vertices to the kernels.
#[derive(Clone, Copy)]
pub(crate) struct Inputs {
    /// The vertex at each corner.
    pub corners: Buffer<PerSide<u32>>,
    /// The side across each side, whichever faces a frame leaves out.
    pub across: Buffer<PerSide<u32>>,
    /// Each vertex's links.
    pub rows: Buffer<Rows>,
    /// The id of the corner that each link stands for.
    pub links: Buffer<PerLink<u32>>,
    /// The caller's vertex that each vertex takes its position from.
    pub source_of: Buffer<PerVertex<u32>>,
    /// The vertex that each of the caller's moves with.
    pub vertex_of: Buffer<PerSource<u32>>,
    pub mask: Buffer<PerVertex<f32>>,
    /// The lines that vertices keep to.
    pub guide: Buffer<Record<Guide>>,
}

/// The noisy surface of one frame, as a method finds it.
///
/// Lengths are in mean edge lengths. A face that is left out, as padding is, has a zero normal and area and no
/// neighbours, and no face has it as a neighbour.
#[derive(Clone, Copy)]
pub(crate) struct Surface {
    pub inputs: Inputs,
    /// The id of the side across each side, or its own id if there is none. Neighbours are wound alike.
    pub across: Buffer<PerSide<u32>>,
    /// The position, and 1; all zero for a vertex that is left out.
    pub positions: Buffer<PerVertex<Float4>>,
    /// The unit normal, and the area.
    pub normals: Buffer<PerFace<Float4>>,
    pub measures: Buffer<Record<Measures>>,
    pub local: [Buffer<PerVertex<Float4>>; 2],
}

impl Surface {
    /// Appends `body`'s steps for the part that is not left out of `positions`. No element of that part refers to one
    /// outside it, so a back end may pass over the rest, and what the steps write there is arbitrary.
    pub fn within<T>(
        &self,
        s: &mut Schedule,
        positions: Buffer<PerVertex<Float4>>,
        body: impl FnOnce(&mut Schedule, &Self) -> T,
    ) -> T {
        let (corners, normals, links, across) = (s.buffer(), s.buffer(), s.buffer(), s.buffer());
        let region = Region { faces: s.buffer(), vertices: s.buffer() };
        s.clear_region(region.faces, region.vertices);
        s.mark_vertices(positions, region.vertices);
        s.narrow_faces(self.inputs.corners, self.normals, positions, corners, normals, region.faces);
        s.within(region, |s| {
            s.narrow_links(self.inputs.rows, self.inputs.links, normals, links);
            s.link_faces(self.inputs.across, normals, across);
            body(s, &Self { inputs: Inputs { corners, links, ..self.inputs }, across, positions, normals, ..*self })
        })
    }
}
