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
}
