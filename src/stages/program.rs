//! A whole run: the stages that every method shares, around the method's own.

use super::common::Measures;
use super::geometry::Inputs;
use super::io::kernels::count_submission::Receipt;
use super::io::{self, Port};
use super::semi_sparse::kernels::Coefficients;
use super::semi_sparse::{self, Outcome};
use super::{auto, survey};
use crate::schedule::*;
use crate::{Method, Options, Parameters};

/// The schedule for a set of options, and the buffers through which the host talks to it.
pub(crate) struct Program {
    pub schedule: Schedule,
    pub inputs: Inputs,
    /// Positions in, positions out and, if asked for, vertex normals out.
    pub ports: Vec<Port>,
    pub measures: Buffer<Record<Measures>>,
    /// What the survey finds around each vertex. A tile may keep it from its survey to its solve.
    pub local: [Buffer<PerVertex<Float4>>; 2],
    pub outcome: Outcome,
    pub keep_normals: bool,
    pub receipt: Buffer<Record<Receipt>>,
}

impl Program {
    /// `unit` is the length, in the mesh's own unit, that is 1 in the positions that the program is given.
    pub fn new(options: &Options, unit: f64, vertex_normals: bool) -> Self {
        let mut schedule = Schedule::new();
        let s = &mut schedule;
        let inputs = Inputs {
            corners: s.input(),
            across: s.input(),
            rows: s.input(),
            links: s.input(),
            source_of: s.input(),
            vertex_of: s.input(),
            mask: s.input(),
            guide: s.input(),
        };
        let ports: Vec<Port> =
            (0..2 + usize::from(vertex_normals)).map(|_| Port { placement: s.input(), words: s.input() }).collect();

        let loaded = io::load(s, &inputs, ports[0]);
        let request = survey::request(options, unit);
        let (measures, local) = survey::survey(s, &inputs, loaded.unscaled, request);
        let surface = io::surface(s, inputs, loaded, measures, local);

        let idle = || Options { iterations: Some(0), vertex_iterations: Some(0), ..options.clone() };
        let outcome = match options.method {
            _ if options.strength == 0.0 => semi_sparse::denoise(s, &surface, &idle()),
            Method::Auto => auto::denoise(s, &surface, options, request),
            Method::SemiSparse | Method::Tv | Method::Ho => semi_sparse::denoise(s, &surface, options),
        };
        if options.keep_normals {
            s.keep(outcome.filtered.normals);
        }

        io::store(s, &surface, loaded, io::move_limits(options, unit, outcome.share), outcome.positions, ports[1]);
        if let Some(&port) = ports.get(2) {
            io::store_normals(s, &inputs, outcome.positions, port);
        }

        s.stage = Stage::Receipt;
        let receipt = s.input();
        s.count_submission(receipt);

        s.allocate();
        Self { schedule, inputs, ports, measures, local, outcome, keep_normals: options.keep_normals, receipt }
    }

    /// The steps that survey a tile, and the one that draws the measures from the sums over all tiles.
    pub fn survey_steps(&self) -> (Vec<usize>, usize) {
        let mut steps = self.schedule.steps_in(|stage| matches!(stage, Stage::Load | Stage::Survey | Stage::Measure));
        let last = steps.pop().expect("the survey has steps");
        (steps, last)
    }

    /// The buffers that hold a tile's sums after its survey.
    pub fn sums(&self) -> Vec<BufferId> {
        let bound = self.schedule.steps()[self.survey_steps().1].buffers();
        bound.filter(|(_, access)| !access.writes()).map(|(id, _)| id).collect()
    }

    /// The steps from positions in to positions out. They leave out what is known: the `measures`, with the steps that
    /// these do not call for, and the survey if the tile has kept its [`local`](Self::local) findings.
    pub fn solve_steps(&self, measures: Option<Measures>, kept_local: bool) -> Vec<usize> {
        let mut steps = self.schedule.steps_in(|stage| match stage {
            Stage::Survey => !kept_local,
            Stage::Measure => measures.is_none(),
            Stage::VertexNormals | Stage::Receipt => false,
            _ => true,
        });
        steps.retain(|&step| measures.is_none_or(|found| self.schedule.may_run(step, found.effort)));
        steps
    }

    /// The bytes that the kernels move for so many faces with white noise, if the fit is needed everywhere.
    pub fn traffic(&self, faces: usize) -> f64 {
        const SAMPLE: usize = 1 << 20;
        let sizes = Sizes::new(SAMPLE, SAMPLE / 2, 3 * SAMPLE);
        let usual =
            self.solve_steps(None, false).into_iter().filter(|&step| self.schedule.steps()[step].condition.is_none());
        usual.map(|step| self.schedule.traffic(step, sizes) as f64).sum::<f64>() * faces as f64 / SAMPLE as f64
    }

    /// The rings of faces by which tiles must overlap, for the noise that was found or else for white noise.
    pub fn halo(&self, measures: Option<Measures>) -> usize {
        // In whole multiples, so that nearly white noise keeps the tiles that were surveyed.
        semi_sparse::HALO * self.effort(measures).round().max(1.0) as usize
    }

    /// The same for large tiles, whose seams are a small share of the surface.
    pub fn narrow_halo(&self, measures: Option<Measures>) -> usize {
        if self.effort(measures) < 1.2 { self.outcome.narrow_halo } else { self.halo(measures) }
    }

    fn effort(&self, measures: Option<Measures>) -> f32 {
        measures.filter(|_| self.outcome.halo_grows).map_or(1.0, |found| found.effort)
    }

    /// All the parameters, once the kernels have chosen theirs.
    pub fn parameters(&self, chosen: Coefficients) -> Parameters {
        let Coefficients { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l } = chosen;
        Parameters { lambda, alpha, beta, rho1, rho2, sigma_e, sigma_l, ..self.outcome.filtered.parameters }
    }
}
