//! Chooses the tiles, and takes them through the survey and the solve.

use super::{Assembly, Engine, Frame, OnProgress, Survey};
use crate::platform::Instant;
use crate::schedule::{Phase, Sizes};
use crate::stages::{Budget, Measures};
use crate::topology::Tiling;
use crate::{Error, Progress, Seconds};

/// Cutting finer than this would leave little but halo.
const FEWEST_FACES: usize = 50;
const LARGE_TILE: usize = 1 << 16;
const LARGEST_GROWN_TILE: usize = 1 << 20;
/// The survey's share of the progress.
const SURVEYING: f32 = 0.2;

/// How a frame is cut up for a back end. The thread count has no say, so that it cannot change the result.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub tiling: Tiling,
    /// Sizes that hold any of the tiles: an estimate, until they have been cut.
    pub capacity: Sizes,
    pub budget: Budget,
    /// Of the whole mesh. Without them it is measured as it is solved.
    pub measures: Option<Measures>,
    /// The time that planning took.
    pub seconds: Seconds,
}

impl Plan {
    /// The usual tiles, with the halo that the noise needs if it has been measured.
    pub fn new(frame: &Frame, mut budget: Budget, measures: Option<Measures>) -> Self {
        budget.total_bytes = budget.total_bytes.min(frame.options.memory.unwrap_or(u64::MAX));
        // A block is surveyed in one run and solved in another.
        budget.kept_bytes *= u64::from(frame.surface_faces.is_none());
        let (faces, halo) = (frame.topology.own_faces(), frame.program.halo(measures));
        // A tile grows with its halo, so that the overlap keeps its share of the work.
        let grown = (budget.tile_faces * (halo / frame.program.halo(None)).pow(2)).min(LARGEST_GROWN_TILE);
        let usual = if faces <= budget.whole_faces { budget.whole_faces } else { budget.tile_faces.max(grown) };
        let tiles = faces.div_ceil(frame.options.tile_faces.unwrap_or(usual)).next_power_of_two();
        let plan =
            Self { tiling: Tiling::WHOLE, capacity: Sizes::default(), budget, measures, seconds: Seconds::default() };
        plan.in_tiles(frame, tiles)
    }

    /// Takes each tile for a square.
    fn in_tiles(self, frame: &Frame, tiles: usize) -> Self {
        let (program, owned) = (&frame.program, frame.topology.own_faces() / tiles);
        let halo = if owned < LARGE_TILE { program.halo(self.measures) } else { program.narrow_halo(self.measures) };
        let tiling = frame.topology.tiling(tiles, halo);
        // A square of n² faces is n / √2 cells wide, and each ring adds a cell at both ends.
        let faces =
            owned.max(((owned as f64).sqrt() + 2.0 * std::f64::consts::SQRT_2 * tiling.halo as f64).powi(2) as usize);
        Self { tiling, capacity: Sizes::new(faces, faces / 2, 3 * faces), ..self }
    }

    /// Halves the tiles until they fit the budget and `pass` finds none too large.
    async fn fitting<T>(
        &mut self,
        frame: &Frame<'_>,
        mut pass: impl AsyncFnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        loop {
            let fits = self.budget.check(&frame.program, self.capacity);
            match if let Err(error) = fits { Err(error) } else { pass(self).await } {
                Err(Error::TooLarge { .. }) if frame.topology.own_faces() / self.tiling.tiles >= 2 * FEWEST_FACES => {
                    *self = self.in_tiles(frame, 2 * self.tiling.tiles);
                }
                outcome => return outcome,
            }
        }
    }

    /// Measures a mesh without solving it.
    pub async fn survey(
        &mut self,
        engine: &mut Engine<'_>,
        frame: &Frame<'_>,
        on_progress: OnProgress<'_>,
    ) -> Result<Survey, Error> {
        self.fitting(frame, async |plan| engine.survey(frame, plan, on_progress).await).await
    }

    /// The last phase of measuring that a tile goes through as it is solved.
    pub fn measured_up_to(&self, frame: &Frame, tile: usize) -> Phase {
        match self.measures {
            None if self.tiling.tiles == 1 => Phase::Measure,
            None if frame.program.samples(tile, self.tiling.tiles, frame.topology.own_faces() as u64) => Phase::Survey,
            _ => Phase::Census,
        }
    }

    /// What the steps of a tile take for the measures, unless it draws its own.
    pub fn given_measures(&self) -> Measures {
        self.measures.unwrap_or_else(Measures::neutral)
    }

    /// Gets ready to solve. That takes a survey if there are several tiles, and the method needs their measures.
    pub async fn measure(
        &mut self,
        engine: &mut Engine<'_>,
        frame: &Frame<'_>,
        on_progress: OnProgress<'_>,
    ) -> Result<(), Error> {
        let start = Instant::now();
        let on_progress: OnProgress = &mut |done| on_progress(Progress { fraction: SURVEYING * done.fraction });
        let surveying = self.fitting(frame, async |plan| {
            match plan.tiling.tiles {
                2.. if frame.program.needs_measures => return engine.survey(frame, plan, on_progress).await.map(Some),
                2.. => return Ok(None),
                _ => {}
            }
            // All the time goes to adjacency.
            (plan.capacity, plan.seconds.topology) = (frame.topology.patch(plan.tiling, 0).sizes, 1.0);
            plan.budget.check(&frame.program, plan.capacity).map(|()| None)
        });
        if let Some(survey) = surveying.await? {
            (self.capacity, self.measures) = (survey.capacity, Some(survey.measures(&frame.program)));
            // A given width of noise may need a wider halo than the survey had.
            if frame.program.narrow_halo(self.measures) > self.tiling.halo {
                *self = Self::new(frame, self.budget, self.measures);
            }
            self.seconds = survey.work;
        }
        self.seconds = self.seconds.scaled_to(start.elapsed().as_secs_f64());
        Ok(())
    }

    /// Measures the mesh unless that has been done, and solves it.
    pub async fn solve(
        &mut self,
        engine: &mut Engine<'_>,
        frame: &Frame<'_>,
        on_progress: OnProgress<'_>,
    ) -> Result<Assembly, Error> {
        let mut before = 0.0;
        if self.measures.is_none() {
            self.measure(engine, frame, on_progress).await?;
            before = if self.measures.is_some() { SURVEYING } else { 0.0 };
        }
        let on_progress: OnProgress =
            &mut |done| on_progress(Progress { fraction: before + (1.0 - before) * done.fraction });
        self.fitting(frame, async |plan| engine.solve(frame, plan, on_progress).await).await
    }

    pub fn bytes(&self, frame: &Frame) -> u64 {
        frame.program.bytes(self.capacity)
    }
}
