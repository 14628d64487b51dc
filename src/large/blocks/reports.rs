//! The report of each file of a job that is done.

use std::sync::Arc;

use super::state::{Entry, State};
use crate::large::finished::{Finished, InBlocks, StageTime};
use crate::large::request::Paths;

/// Wall seconds.
pub(super) struct Spent {
    pub reading: f64,
    pub sorting: f64,
    pub solving: f64,
    pub total: f64,
}

/// The solver's part of each report is that of the whole surface, whose warnings go with the first.
pub(super) fn of(state: &State, times: &[StageTime], spent: Spent) -> Vec<Finished> {
    let (surface, mut tally, stages) = (&state.surface, state.surface.solution.tally.clone(), Arc::from(times));
    let mut of_surface = std::mem::take(&mut tally.warnings);
    tally.seconds = tally.seconds.scaled_to(spent.solving);
    tally.seconds.topology += spent.sorting;
    tally.seconds.total += spent.sorting;
    let report = tally.report(surface.measures(), surface.unit(), surface.findings, surface.solution.adapter());
    let finished = |file: &Entry| Finished {
        paths: Paths {
            mask: state.mask().map(Into::into),
            copy_textures: state.copies_textures,
            ..Paths::new(&file.input, &file.output)
        },
        vertices: file.vertices as usize,
        triangles: file.triangles as usize,
        report: report.clone().with_warnings(&file.warnings, &std::mem::take(&mut of_surface)),
        read_seconds: spent.reading,
        write_seconds: spent.total - spent.reading - tally.seconds.total,
        total_seconds: spent.total,
        blocks: Some(InBlocks { count: surface.blocks.len(), stages: Arc::clone(&stages) }),
    };
    state.files.iter().map(finished).collect()
}
