//! Input and output: from the caller's buffers to the solver's positions, and back.

pub(crate) mod kernels;

use kernels::limit_displacement::MoveLimits;

use super::common::Measures;
use super::geometry::{Inputs, Surface};
use crate::schedule::*;
use crate::{Boundary, Options};

/// One of the caller's buffers, and where the vertices are in it.
#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub placement: Buffer<Record<Placement>>,
    pub words: Buffer<Strided>,
}

/// The caller's positions.
#[derive(Clone, Copy)]
pub(super) struct Loaded {
    /// Bit for bit, in the caller's order.
    given: Buffer<PerSource<Float4>>,
    /// In the solver's order, but still in the caller's unit.
    pub unscaled: Buffer<PerVertex<Float4>>,
}

pub(super) fn load(s: &mut Schedule, inputs: &Inputs, port: Port) -> Loaded {
    s.phase = Phase::Load;
    let (given, unscaled) = (s.buffer(), s.buffer());
    s.read_vertices(port.placement, port.words, given);
    s.gather_positions(inputs.source_of, given, unscaled);
    Loaded { given, unscaled }
}

/// Centres and rescales the positions by what the survey found.
pub(super) fn surface(
    s: &mut Schedule,
    inputs: Inputs,
    loaded: Loaded,
    measures: Buffer<Record<Measures>>,
    options: &Options,
) -> Surface {
    s.phase = Phase::Geometry;
    let (positions, normals, across) = (s.buffer(), s.buffer(), s.buffer());
    s.rescale_positions(measures, loaded.unscaled, positions);
    s.face_geometry(inputs.corners, positions, normals);
    if options.along.or(options.toward).is_some() {
        s.leave_out_jumps(inputs.guide, measures, inputs.corners, positions, normals);
    }
    s.link_faces(inputs.across, normals, across);
    Surface { inputs, across, positions, normals, measures }
}

/// `unit` is the length that is 1 in the caller's buffers, and `share` is kept of each displacement.
pub(super) fn move_limits(options: &Options, unit: f64, share: f32) -> MoveLimits {
    MoveLimits {
        cap: options.max_displacement.map_or(f64::MAX, |cap| cap / unit).min(1e30) as f32,
        share,
        fixed_boundary: u32::from(options.boundary == Boundary::Fixed),
    }
}

/// Limits the displacements in `finished`, and adds them to the caller's own coordinates.
pub(super) fn store(
    s: &mut Schedule,
    surface: &Surface,
    loaded: Loaded,
    limits: MoveLimits,
    finished: Buffer<PerVertex<Float4>>,
    port: Port,
) {
    let Surface { inputs: Inputs { rows, links, mask, vertex_of, .. }, across, positions, normals, measures, .. } =
        *surface;
    s.phase = Phase::Vertices;
    s.limit_displacement(limits, measures, rows, links, across, normals, mask, positions, finished);
    s.write_vertices(port.placement, measures, vertex_of, loaded.given, positions, finished, port.words);
}

pub(super) fn store_normals(s: &mut Schedule, inputs: &Inputs, finished: Buffer<PerVertex<Float4>>, port: Port) {
    s.phase = Phase::VertexNormals;
    let (face_normals, vertex_normals) = (s.buffer(), s.buffer());
    s.face_geometry(inputs.corners, finished, face_normals);
    s.vertex_normals(inputs.rows, inputs.links, face_normals, vertex_normals);
    s.write_normals(port.placement, inputs.vertex_of, vertex_normals, port.words);
}
