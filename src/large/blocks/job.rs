//! The order of a job's stages, and the step from each to the next.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::exchange::{Channel, Clearing, Scratch};
use super::stage::{AnyStage, Closing, Fault, NOTES, Task};
use super::state::State;
use super::{dealing, reading, reports, shading, solving, space, welding, writing};
use crate::files::BufferUsers;
use crate::large::error::JobError;
use crate::large::finished::{Finished, StageTime};
use crate::large::machine::release_memory;
use crate::{Denoiser, Options, Progress, Warning};

const CHECKPOINTS: Channel = "checkpoints";

/// Each with its usual share of the time.
const STAGES: [(&dyn AnyStage, f32); 13] = [
    (&reading::CUT, 0.01),
    (&reading::READ, 0.03),
    (&dealing::ANSWER, 0.01),
    (&dealing::DEAL, 0.04),
    (&welding::WELD, 0.08),
    (&solving::SURVEY, 0.05),
    (&welding::WIDEN, 0.0),
    (&solving::SOLVE, 0.74),
    (&shading::UPDATE, 0.0),
    (&shading::SHADE, 0.0),
    (&shading::SMOOTH, 0.0),
    (&writing::PATCH, 0.02),
    (&writing::JOIN, 0.02),
];

/// Where a job is.
#[derive(Deserialize, Serialize)]
struct Place {
    /// In [`STAGES`], or beyond them once it is done.
    stage: usize,
    /// One for each of its tasks.
    subjects: Vec<usize>,
    began: SystemTime,
    /// Of the stages that have been closed.
    times: Vec<StageTime>,
    warning: Option<Warning>,
}

/// A run in blocks at one of its stages, for any executor.
///
/// A stage's tasks share nothing but the scratch folder. They may run in any order, at the same time, more than once, and
/// in any process that sees the files under the same paths. Once all are done, one call closes the stage. Every call must
/// be given the same options, and every process must have the same version of planish.
///
/// ```
/// use planish::large::{Batch, Job, Paths, Resources};
/// use planish::{Backend, Denoiser, Options};
/// use std::ops::ControlFlow::Continue;
///
/// # let folder = tempfile::tempdir()?;
/// # let (scan, clean) = ("assets/sample.noisy.ply", folder.path().join("clean.ply"));
/// let (options, denoiser) = (Options::default(), Denoiser::new(Backend::Cpu, None)?);
/// let batch = Batch::new(vec![Paths::new(scan, &clean)], Resources::default())?;
/// let lease = batch.lease(.., &options, Backend::Cpu)?;
/// let mut job = Job::open(lease.folder(), 0)?;
/// while let Some(tasks) = job.tasks() {
///     for task in 0..tasks {
///         // A worker needs only the folder and two numbers.
///         Job::open(lease.folder(), job.closed())?.run_task(task, &denoiser, 1, &options, |_| Continue(()))?;
///     }
///     job = job.close(&options)?;
/// }
/// assert!(job.finished().is_some() && clean.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Job {
    scratch: Scratch,
    place: Place,
    state: State,
    users: BufferUsers,
    /// Of what no stage will read any more.
    clearing: Clearing,
}

impl Job {
    /// The job in a [`Lease`](super::Lease)'s folder, once so many stages have been `closed`.
    ///
    /// # Errors
    /// If the folder cannot be read, as when a worker does not share it.
    pub fn open(folder: &Path, closed: usize) -> Result<Self, JobError> {
        let loaded = Scratch(folder.into()).load(CHECKPOINTS, closed);
        let (place, state) = loaded.map_err(|cause| JobError::reading(folder, cause))?;
        Ok(Self::new(folder, place, state))
    }

    fn new(folder: &Path, place: Place, state: State) -> Self {
        Self {
            scratch: Scratch(folder.into()),
            place,
            state,
            users: BufferUsers::default(),
            clearing: Clearing::default(),
        }
    }

    /// Puts a job that has done nothing into a folder.
    pub(super) fn start(folder: &Path, state: State) -> Result<(), JobError> {
        let (stage, subjects) = first_from(0, &state);
        let place = Place { stage, subjects, began: SystemTime::now(), times: Vec::new(), warning: None };
        let job = Self::new(folder, place, state);
        space::check_by_estimate(&job.scratch, &job.state).map_err(|fault| job.error(fault))?;
        job.save()
    }

    /// How many stages have been closed.
    pub fn closed(&self) -> usize {
        self.place.times.len()
    }

    /// How many tasks the stage has, which may be none. `None` once the job is done.
    pub fn tasks(&self) -> Option<usize> {
        self.stage().map(|_| self.place.subjects.len())
    }

    /// What the stage does, such as `denoising`. The stages may change from release to release.
    pub fn name(&self) -> &'static str {
        self.stage().map_or("done", AnyStage::name)
    }

    /// What the user should hear before the stage starts. The report does not repeat it.
    pub fn warning(&self) -> Option<&Warning> {
        self.place.warning.as_ref()
    }

    /// The share of the job that is done, if `share` of this stage is.
    pub fn progress(&self, share: f32) -> Progress {
        let Some(&(_, own)) = STAGES.get(self.place.stage) else { return Progress { fraction: 1.0 } };
        let before: f32 = STAGES[..self.place.stage].iter().map(|stage| stage.1).sum();
        Progress { fraction: (before + share * own).min(1.0) }
    }

    /// Runs one of the stage's tasks on the current rayon pool. `threads` counts those of all the tasks on this machine,
    /// against which [`Backend::Auto`](crate::Backend::Auto) weighs a GPU.
    ///
    /// # Errors
    /// If there is no such task, a file is bad, the disk is full, or the solver fails or is stopped.
    pub fn run_task(
        &self,
        task: usize,
        denoiser: &Denoiser,
        threads: usize,
        options: &Options,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<(), JobError> {
        let Some((stage, &subject)) = self.stage().zip(self.place.subjects.get(task)) else {
            return Err(JobError::Usage(format!("the stage \"{}\" has no task {task}", self.name())));
        };
        let (Self { state, scratch, users, .. }, on_progress) = (self, &mut progress);
        let mut task = Task { state, scratch, users, subject, denoiser, threads, options, on_progress };
        let outcome = stage.run(&mut task, self.closed());
        release_memory();
        outcome.map_err(|fault| self.error(fault))
    }

    /// Puts together what the stage's tasks have found, and goes on to the next. After the last it replaces the outputs.
    /// If another call has closed the stage, this only goes on.
    ///
    /// # Errors
    /// As [`run_task`](Self::run_task), or if a task has not run.
    pub fn close(mut self, options: &Options) -> Result<Self, JobError> {
        let (Some(stage), turn) = (self.stage(), self.closed()) else { return Ok(self) };
        if self.scratch.path(CHECKPOINTS, turn + 1).exists() {
            return Self::open(&self.scratch.0, turn + 1);
        }
        let (seconds, start) = (self.place.began.elapsed().unwrap_or_default().as_secs_f64(), Instant::now());
        let (state, scratch, subjects) = (&mut self.state, &self.scratch, &self.place.subjects);
        let mut closing = Closing { state, scratch, options, subjects, again: Vec::new(), warning: None };
        let outcome = stage.close(&mut closing, turn);
        let Closing { again, warning, .. } = closing;
        outcome.map_err(|fault| self.error(fault))?;

        let (name, tasks, mut times) = (stage.name().into(), subjects.len(), std::mem::take(&mut self.place.times));
        times.push(StageTime { name, tasks, seconds, serial_seconds: start.elapsed().as_secs_f64() });
        let (stage, subjects) =
            if again.is_empty() { first_from(self.place.stage + 1, &self.state) } else { (self.place.stage, again) };
        self.place = Place { stage, subjects, began: SystemTime::now(), times, warning };
        self.save()?;
        // Only now, as a worker that dies before here is followed by one that needs them.
        self.scratch.clear(NOTES);
        let inputs = STAGES[stage..].iter().flat_map(|(stage, _)| stage.inputs(&self.state));
        if let Some(clearing) =
            self.scratch.start_clearing_all_but(&inputs.chain([CHECKPOINTS, NOTES]).collect::<Vec<_>>())
        {
            self.clearing = clearing;
        }
        Ok(self)
    }

    /// A report for each file, once the job is done.
    pub fn finished(&self) -> Option<Vec<Finished>> {
        let seconds_of = |stages: &[&dyn AnyStage]| {
            let times = self.place.times.iter().filter(|time| stages.iter().any(|stage| stage.name() == time.name));
            times.map(|time| time.seconds + time.serial_seconds).sum()
        };
        let spent = reports::Spent {
            reading: seconds_of(&[&reading::CUT, &reading::READ, &dealing::ANSWER]),
            sorting: seconds_of(&[&dealing::DEAL, &welding::WELD, &welding::WIDEN]),
            solving: seconds_of(&[&solving::SURVEY, &solving::SOLVE]),
            total: seconds_of(&STAGES.map(|stage| stage.0)),
        };
        self.stage().is_none().then(|| reports::of(&self.state, &self.place.times, spent))
    }

    /// How many of the stage's tasks fit one machine's allotment at a time.
    pub(super) fn room_for_tasks(&self) -> usize {
        let State { allotment, surface, files, .. } = &self.state;
        let dealt = if self.name() == welding::WELD.name { surface.largest_block } else { 0 };
        let largest = files.iter().map(|file| file.outline.whole_bytes).fold(allotment.welding_bytes(dealt), u64::max);
        (allotment.usable / largest) as usize
    }

    pub(super) fn cancelled(&self) -> JobError {
        JobError::Solve(self.state.files[0].input.clone().into(), crate::Error::Cancelled)
    }

    fn stage(&self) -> Option<&'static dyn AnyStage> {
        STAGES.get(self.place.stage).map(|stage| stage.0)
    }

    fn save(&self) -> Result<(), JobError> {
        let saved = self.scratch.save(CHECKPOINTS, self.closed(), &(&self.place, &self.state));
        saved.map_err(|cause| self.error(cause.into()))
    }

    fn error(&self, fault: Fault) -> JobError {
        match fault {
            Fault::Scratch(cause) => JobError::writing(&self.scratch.0, cause),
            Fault::Other(error) => error,
        }
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("folder", &self.scratch.0).field("stage", &self.name()).finish_non_exhaustive()
    }
}

/// The first stage from there on that is not left out, and its subjects.
fn first_from(place: usize, state: &State) -> (usize, Vec<usize>) {
    let mut wanted = (place..STAGES.len()).filter_map(|stage| Some((stage, STAGES[stage].0.subjects(state)?)));
    wanted.next().unwrap_or((STAGES.len(), Vec::new()))
}
