//! What a run tells its caller, as it goes and at its end.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::request::Paths;
use crate::{Report, Warning};

/// What a run tells as it goes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// How far it has come. The callback's answer to this can stop it.
    #[non_exhaustive]
    Progress {
        /// What it is doing, such as `denoising`.
        stage: &'static str,
        /// The share of the work that is done, from 0 to 1. It never falls.
        fraction: f32,
    },
    /// What the user should hear before the work and not after it. The report does not repeat it.
    Warning(&'a Warning),
}

pub(super) type OnEvent<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

/// A file that has been written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finished {
    /// What was read and written.
    pub paths: Paths,
    /// Vertices in the mesh.
    pub vertices: usize,
    /// Triangles in the mesh.
    pub triangles: usize,
    /// The solver's report, with the warnings of reading and writing added. Files that were joined share its figures,
    /// and the first has the warnings about them all.
    pub report: Report,
    /// Wall seconds of reading.
    pub read_seconds: f64,
    /// Wall seconds of writing.
    pub write_seconds: f64,
    /// Wall seconds from file to file.
    pub total_seconds: f64,
    /// How the run went, if it was in blocks.
    pub blocks: Option<InBlocks>,
}

/// How a run in blocks went.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InBlocks {
    /// How many there were.
    pub count: usize,
    /// In their order. The reports of all files share them.
    #[serde(serialize_with = "as_list")]
    pub stages: Arc<[StageTime]>,
}

fn as_list<S: serde::Serializer>(stages: &[StageTime], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(stages)
}

/// The wall time of one stage.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct StageTime {
    /// What it does.
    pub name: String,
    /// How many tasks it had.
    pub tasks: usize,
    /// The time of its tasks, which spread over workers.
    pub seconds: f64,
    /// The time of the one step that then puts their notes together.
    pub serial_seconds: f64,
}
