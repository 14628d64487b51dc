//! A whole run: the stages that every method shares, around the method's own.

use super::common::Measures;
use super::geometry::Inputs;
use super::io::kernels::count_submission::Receipt;
use super::io::{self, Port};
use super::outcome::Outcome;
use super::{auto, semi_sparse, survey};
use crate::schedule::*;
use crate::{Boundary, Method, Options};

/// Removing bumps of so many edges reaches as far as all that comes before.
const WIDTH_PER_HALO: f32 = 16.0;
/// Where the noise is only reported, it is measured on no fewer faces and parts than these, and no smaller share.
const SAMPLED_FACES: u64 = 400_000;
const SAMPLED_PARTS: usize = 4;
const WIDEST_STRIDE: usize = 8;

/// The schedule for a set of options, and the buffers through which the host talks to it.
pub(crate) struct Program {
    pub schedule: Schedule,
    pub inputs: Inputs,
    /// Positions in, positions out and, if asked for, vertex normals out.
    pub ports: Vec<Port>,
    pub measures: Buffer<Record<Measures>>,
    /// What the survey reads. An embedded mesh keeps it, so that a frame can be surveyed after its solve.
    pub(super) surveyed: Buffer<PerVertex<Float4>>,
    pub outcome: Outcome,
    /// Whether the host smooths the open borders after the solve, and the lines where three sheets meet.
    pub smooths_borders: bool,
    pub smooths_junctions: bool,
    /// What the default removes beyond the noise that it finds.
    widening: Option<auto::Widening>,
    /// Whether the solve depends on the measures of the whole mesh, so that tiles must first be surveyed.
    pub needs_measures: bool,
    pub receipt: Buffer<Record<Receipt>>,
    /// The most that a GPU takes for the weights and the constants.
    pub(super) uniform_bytes: u64,
}

impl Program {
    /// `unit` is the length, in the mesh's own unit, that is 1 in the positions that the program is given. An
    /// `embedded` one can also write vertex normals.
    pub fn new(options: &Options, unit: f64, embedded: bool) -> Self {
        let (mut schedule, rows) = Schedule::new();
        let s = &mut schedule;
        let inputs = Inputs {
            corners: s.input(),
            across: s.input(),
            rows,
            links: s.input(),
            source_of: s.input(),
            vertex_of: s.input(),
            mask: s.input(),
            guide: s.input(),
        };
        let ports: Vec<Port> =
            (0..2 + usize::from(embedded)).map(|_| Port { placement: s.input(), words: s.input() }).collect();

        let loaded = io::load(s, &inputs, ports[0]);
        let surveyed = if embedded { s.keep(loaded.unscaled) } else { loaded.unscaled };
        let measures = survey::survey(s, &inputs, surveyed, survey::request(options, unit));
        let surface = io::surface(s, inputs, loaded, measures, options);

        let idle = || Options { iterations: Some(0), vertex_iterations: Some(0), ..options.clone() };
        let outcome = match options.method {
            _ if options.strength == 0.0 => semi_sparse::denoise(s, &surface, &idle()),
            Method::Auto if options.sets_published_parameters() => {
                semi_sparse::denoise(s, &surface, &Options { method: Method::SemiSparse, ..options.clone() })
            }
            Method::Auto => auto::denoise(s, &surface, options),
            Method::SemiSparse | Method::Tv | Method::Ho => semi_sparse::denoise(s, &surface, options),
        };
        let is_trained = outcome.admm.is_none();
        let widening = auto::Widening::of(options).filter(|_| is_trained);
        let needs_measures = !is_trained || options.noise.is_some() || options.noise_width.is_some();
        let smooths_borders = options.boundary == Boundary::Smooth && options.strength > 0.0;
        let smooths_junctions = smooths_borders || is_trained && options.boundary != Boundary::Fixed;
        outcome.normals.inspect(|&normals| _ = s.keep(normals));

        io::store(s, &surface, loaded, io::move_limits(options, unit, outcome.share), outcome.positions, ports[1]);
        if let Some(&port) = ports.get(2) {
            io::store_normals(s, &inputs, outcome.positions, port);
        }

        s.phase = Phase::Receipt;
        let receipt = s.input();
        s.count_submission(receipt);

        s.allocate();
        let spaced = |argument: &Argument| size_of_val(argument.fixed().unwrap_or_default()).next_multiple_of(256);
        let uniform_bytes = s.fixed_arguments().iter().map(spaced).sum::<usize>() as u64 + 1024;
        Self {
            schedule,
            inputs,
            ports,
            measures,
            surveyed,
            outcome,
            smooths_borders,
            smooths_junctions,
            widening,
            needs_measures,
            receipt,
            uniform_bytes,
        }
    }

    /// Whether to survey one of the `parts`, tiles or blocks, that so many `faces` are cut into. The others have only
    /// their census.
    pub fn samples(&self, part: usize, parts: usize, faces: u64) -> bool {
        let stride = ((faces / SAMPLED_FACES) as usize).min(parts / SAMPLED_PARTS).clamp(1, WIDEST_STRIDE);
        // The place within each run of neighbours shifts, so that it is not always the same corner of a box.
        self.needs_measures || part % stride == part / stride % stride
    }

    /// The steps that measure a tile, up to the `last` phase.
    pub fn measuring_steps(&self, last: Phase) -> Vec<usize> {
        self.schedule.steps_in(|phase| phase <= last)
    }

    /// The buffers that hold its sums after them.
    pub fn sums(&self, last: Phase) -> Vec<BufferId> {
        let bound = self.measuring_steps(last).into_iter().flat_map(|step| self.schedule.steps()[step].buffers());
        let sums = bound.filter(|&(id, access)| access.writes() && self.schedule.shape(id).domain == Domain::Chunks);
        sums.map(|(id, _)| id).collect()
    }

    /// Those steps, and the rest from positions in to positions out.
    pub fn solve_steps(&self, last: Phase) -> Vec<usize> {
        self.schedule.steps_in(|phase| phase <= last || (Phase::Geometry..=Phase::Vertices).contains(&phase))
    }

    /// The bytes that the kernels move for so many faces.
    pub fn traffic(&self, faces: usize) -> f64 {
        const SAMPLE: usize = 1 << 20;
        let sizes = Sizes::new(SAMPLE, SAMPLE / 2, 3 * SAMPLE);
        self.solve_steps(Phase::Measure).into_iter().map(|step| self.schedule.traffic(step, sizes) as f64).sum::<f64>()
            * faces as f64
            / SAMPLE as f64
    }

    /// The rings of faces by which tiles must overlap. A given width of noise counts once it is known in edges.
    pub fn halo(&self, measures: Option<Measures>) -> usize {
        let width = self.widening.map_or(0.0, |widening| widening.width(&measures.unwrap_or_default()));
        // In whole multiples, so that a slight widening keeps the tiles that were surveyed.
        semi_sparse::HALO * (1.0 + width / WIDTH_PER_HALO).round() as usize
    }

    /// The same for large tiles, whose seams are a small share of the surface.
    pub fn narrow_halo(&self, measures: Option<Measures>) -> usize {
        let is_trained = self.outcome.admm.is_none();
        if is_trained && self.widening.is_none() && !self.smooths_borders {
            auto::NARROW_HALO
        } else {
            self.halo(measures)
        }
    }
}
