//! Adds up how passes went, over one mesh or all the blocks of a surface, and makes the report of that.

use super::moves::Moves;
use crate::stages::Measures;
use crate::volume::Volumes;
use crate::{AdapterInfo, Backend, Findings, GpuCounts, Options, Parameters, Report, Seconds, Warning};

/// How some passes went.
#[derive(Clone, Default)]
#[cfg_attr(feature = "large", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tally {
    /// If any ran on a GPU.
    pub gpu: Option<GpuCounts>,
    pub parameters: Parameters,
    pub iterations: u32,
    pub tiles: usize,
    pub seconds: Seconds,
    pub moves: Moves,
    pub volumes: Volumes,
    pub warnings: Vec<Warning>,
}

impl Tally {
    /// A later pass has the last word on the parameters.
    pub fn add(&mut self, later: Self) {
        later.gpu.inspect(|&counts| self.gpu.get_or_insert_default().add(counts));
        (self.parameters, self.iterations) = (later.parameters, self.iterations.max(later.iterations));
        (self.tiles, self.moves) = (self.tiles + later.tiles, self.moves + later.moves);
        self.volumes = self.volumes + later.volumes;
        self.seconds.add(later.seconds);
        Warning::merge(&mut self.warnings, later.warnings);
    }

    /// Judges the moves, once all are in.
    pub fn advise(&mut self, options: &Options, measures: Measures) {
        self.warnings.extend(self.moves.advice(options, measures).into_iter().chain(self.volumes.warning()));
    }

    /// The `measures` are in `unit`s.
    pub fn report(&self, measures: Measures, unit: f64, findings: Findings, adapter: Option<AdapterInfo>) -> Report {
        let report = Report {
            backend: if self.gpu.is_some() { Backend::Gpu } else { Backend::Cpu },
            adapter,
            mean_edge_length: f64::from(measures.unit) * unit,
            noise: measures.noise,
            noise_width: measures.noise_width(unit),
            step_height: measures.step_height(unit),
            moved: Some(self.moves.figures(unit)),
            volume_change: self.volumes.growth(),
            parameters: self.parameters,
            iterations: self.iterations,
            tiles: self.tiles,
            gpu: self.gpu,
            seconds: self.seconds,
            findings,
            typed_warnings: Vec::new(),
            warnings: Vec::new(),
        };
        report.with_warnings(&self.warnings, &[])
    }
}
