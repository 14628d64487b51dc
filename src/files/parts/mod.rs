//! Files that are read and written a part at a time, so that they need not fit in memory.
//!
//! A part is a stretch of a PLY, an OBJ or an STL that its reader can take by itself. Any other file is one part.

mod cut;
mod estimate;
mod linked;
mod read;
mod weights;
mod window;
mod write;

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

pub(crate) use super::common::mesh::{Faces, Point, sample};
pub(crate) use super::common::motion::{Expectation, Motion, Precision, measure};
pub(crate) use super::common::normals::sum_faces;
pub(crate) use super::common::payload::Payload;
pub(crate) use super::common::triangulate::triangulate;
use super::formats::obj::Counts;
pub(crate) use cut::Cutting;
pub(crate) use estimate::{Estimate, estimate, examine};
pub(crate) use linked::linked_files;
pub(crate) use read::Part;
pub(crate) use weights::Weights;
pub(crate) use write::{Renewal, Target, coarseness, fit_precisions};

/// Where the parts of a file are.
#[derive(Clone, Default, Deserialize, Serialize)]
pub(crate) struct Outline {
    /// What messages call it.
    name: OsString,
    /// The file, or an unpacked copy.
    source: OsString,
    /// The source's length and the time of its last change.
    stamp: (u64, Option<SystemTime>),
    pub(crate) extents: Vec<Extent>,
    pub(crate) warnings: Vec<String>,
    /// Of an OBJ's statements.
    totals: Counts,
    pub(crate) has_shared_normals: bool,
    /// Whether faces have normals, and vertices in other parts.
    pub(crate) has_face_normals: bool,
    /// Whether its vertices are its distinct positions, as an STL's are.
    pub(crate) is_soup: bool,
    /// Or a good guess at it.
    pub(crate) face_count: u64,
    /// The memory that it takes, if it is one part.
    pub(crate) whole_bytes: u64,
    /// Whether it is a PLY whose records do not each have a line.
    ignores_lines: bool,
}

/// One part of a file. The parts follow each other, and make up all of it.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Extent {
    span: Range<u64>,
    kind: Kind,
    /// The file's numbers of the vertices and of the shared normals in it, if faces elsewhere can name them.
    pub(crate) vertices: Range<usize>,
    pub(crate) normals: Range<usize>,
}

#[derive(Clone, Deserialize, Serialize)]
enum Kind {
    /// It holds no geometry.
    Verbatim,
    /// Of a PLY.
    Header,
    Records {
        element: usize,
        records: Range<usize>,
    },
    Statements {
        before: Counts,
    },
    Facets {
        is_text: bool,
    },
    Whole,
}

impl Outline {
    pub(crate) fn name(&self) -> &Path {
        Path::new(&self.name)
    }

    pub(crate) fn len(&self) -> u64 {
        self.stamp.0
    }

    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.extents[..], [Extent { kind: Kind::Whole, .. }])
    }
}

impl Extent {
    fn new(span: Range<u64>, kind: Kind) -> Self {
        Self { span, kind, vertices: 0..0, normals: 0..0 }
    }

    /// Whether its faces name its own vertices, and count them from the first.
    pub(crate) fn is_self_contained(&self) -> bool {
        matches!(self.kind, Kind::Facets { .. } | Kind::Whole)
    }

    /// Whether it may hold normals or links, even if it has no vertices.
    pub(crate) fn may_hold_more(&self) -> bool {
        matches!(self.kind, Kind::Header | Kind::Statements { .. })
    }

    pub(crate) fn is_verbatim(&self) -> bool {
        matches!(self.kind, Kind::Verbatim)
    }
}
