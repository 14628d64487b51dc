//! A job's stages, and the step from each to the next.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};
use std::{env, fs};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::allotment::{Allotment, MIB};
use super::exchange::{Channel, Clearing, Outbox, Scratch};
use super::folder::Folder;
use super::route::{Need, backend_within, refusal};
use super::state::{Entry, StageTime, State};
use super::{Fault, Outcome, Resources, dealing, machine, reading, shading, solving, welding, writing};
use crate::command::{Failure, Finished, Paths, streams};
use crate::files::{BufferUsers, FileError, MeshOutput};
use crate::tiles::OnProgress;
use crate::{Backend, Denoiser, Options, Progress};

const STATES: Channel = "states";
const NOTES: Channel = "notes";

macro_rules! stages {
    ($($stage:ident: $name:literal, $share:literal, $run:path, $close:path;)+) => {
        #[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
        pub(super) enum Stage {
            $($stage,)+
            Done,
        }

        /// Each stage's name, and its usual share of the time.
        const STAGES: &[(&str, f32)] = &[$(($name, $share),)+ ("done", 0.0)];

        impl Stage {
            fn run(self, task: &mut Task) -> Outcome {
                match self {
                    $(Self::$stage => {
                        let note = $run(task)?;
                        Ok(task.job.scratch.save(NOTES, task.job.note_name(task.subject), &note)?)
                    })+
                    Self::Done => Ok(()),
                }
            }

            fn close(self, job: &mut Job, options: &Options) -> Outcome<Next> {
                match self {
                    $(Self::$stage => $close(job, options),)+
                    Self::Done => Ok(Next::new(self, Vec::new(), &[])),
                }
            }
        }
    };
}

stages! {
    Cut: "cutting", 0.01, reading::cut, reading::after_cut;
    Read: "reading", 0.03, reading::read, reading::after_read;
    Answer: "looking up", 0.01, dealing::answer, dealing::after_answer;
    Deal: "dealing", 0.04, dealing::deal, dealing::after_deal;
    Weld: "welding", 0.08, welding::weld, welding::after_weld;
    Survey: "surveying", 0.24, solving::survey, solving::after_survey;
    Widen: "widening", 0.0, welding::widen, welding::after_widen;
    Solve: "denoising", 0.55, solving::solve, solving::after_solve;
    Update: "updating", 0.0, shading::update, shading::after_update;
    Shade: "shading", 0.0, shading::shade, shading::after_shade;
    Smooth: "smoothing", 0.0, shading::smooth, shading::after_smooth;
    Patch: "patching", 0.02, writing::patch, writing::after_patch;
    Join: "writing", 0.02, writing::join, writing::after_join;
}

/// What follows a stage.
pub(super) struct Next {
    stage: Stage,
    subjects: Vec<usize>,
    /// The channels that are no longer needed.
    spent: Vec<Channel>,
}

impl Next {
    pub fn new(stage: Stage, subjects: Vec<usize>, spent: &[Channel]) -> Self {
        Self { stage, subjects, spent: spent.into() }
    }
}

/// One task, and what it runs on.
pub(super) struct Task<'a> {
    pub job: &'a Job,
    pub state: &'a State,
    pub scratch: &'a Scratch,
    pub subject: usize,
    pub denoiser: &'a Denoiser,
    /// Those of all the tasks that share the machine's GPU.
    pub threads: usize,
    pub options: &'a Options,
    pub on_progress: OnProgress<'a>,
}

impl Task<'_> {
    pub fn send(&self, channel: Channel) -> std::io::Result<Outbox> {
        self.scratch.send(channel, self.subject)
    }
}

/// A job's folders. They are removed when it is dropped, and by a later run if this process is killed.
pub struct Lease {
    scratch: Folder,
    _drafts: Folder,
}

impl Lease {
    /// Checks the outputs and the space for them, and starts a job on the files, which become one surface. The outputs
    /// must share a folder.
    ///
    /// # Errors
    /// If an output cannot be written, or something was asked for that blocks cannot give.
    pub fn start(files: &[Paths], options: &Options, backend: Backend, resources: &Resources) -> Result<Self, Failure> {
        let first = files.first().ok_or_else(|| Failure::Usage("there are no inputs".into()))?;
        let allotment = Allotment::new(resources, backend, files.len())?;
        if let Some(wanted) = refusal(first, options) {
            let cause = format!("{wanted} needs the whole mesh in memory");
            // One file of a batch may be too large where the next is not.
            let bound = resources.total_memory.filter(|_| files.len() == 1);
            let need_under =
                |bound| Some(Need::of_file(first, options, backend_within(bound, backend), u64::MAX)?.least);
            return Err(match bound.and_then(need_under).and_then(need_under) {
                Some(need) => {
                    let advice = format!("allow --total-memory {}M", need.div_ceil(MIB));
                    FileError::invalid(&first.input, format!("{cause}: {advice}")).into()
                }
                None => Failure::Usage(format!("{cause}, so it cannot go with a run in blocks")),
            });
        }
        let entry = |paths: &Paths| {
            // Opening a pipe to try it would end its reader's input.
            let is_stream = is_stream(&paths.output);
            if !is_stream {
                MeshOutput::create(&paths.output)?;
            }
            Ok(Entry {
                input: paths.input.clone().into(),
                output: paths.output.clone().into(),
                is_stream,
                ..Entry::default()
            })
        };
        let entries: Vec<Entry> = files.iter().map(entry).collect::<Result<_, Failure>>()?;

        let beside = (!entries[0].is_stream).then(|| folder_of(&first.output));
        let parent = resources.scratch.clone().unwrap_or_else(|| scratch_parent(&first.output));
        let create = |parent: &Path| {
            fs::create_dir_all(parent)
                .and_then(|()| Folder::create(parent))
                .map_err(|cause| Failure::writing(parent, cause))
        };
        let (scratch, drafts) = (create(&parent)?, create(beside.as_ref().unwrap_or(&parent))?);
        let state = State {
            stage: Stage::Cut,
            subjects: (0..files.len()).collect(),
            began: SystemTime::now(),
            times: Vec::new(),
            notice: None,
            allotment,
            drafts: drafts.path.clone().into(),
            mask: first.mask.clone().map(Into::into),
            copies_textures: first.copies_textures,
            files: entries,
            parts: Vec::new(),
            surface: Default::default(),
        };
        let job = Job::new(Scratch(scratch.path.clone()), state);
        writing::check_space_by_estimate(&job)
            .and_then(|()| Ok(job.scratch.save(STATES, 0, &job.state)?))
            .map_err(|fault| job.failure(fault))?;
        Ok(Self { scratch, _drafts: drafts })
    }

    /// What [`Job::open`] takes.
    pub fn folder(&self) -> &Path {
        &self.scratch.path
    }
}

fn is_stream(output: &Path) -> bool {
    streams::is_standard(output) || output.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Where the scratch folder of an output goes, unless the caller says.
pub(crate) fn scratch_parent(output: &Path) -> PathBuf {
    if is_stream(output) { env::temp_dir() } else { folder_of(output) }
}

pub(super) fn folder_of(file: &Path) -> PathBuf {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).into()
}

/// A job at one of its stages.
pub struct Job {
    pub(super) scratch: Scratch,
    pub(super) state: State,
    pub(super) users: BufferUsers,
    /// Of what the stage before has spent.
    clearing: Clearing,
}

impl Job {
    /// The job in a [`Lease`]'s folder, once so many stages have been closed.
    ///
    /// # Errors
    /// If the folder cannot be read, as when a worker does not share it.
    pub fn open(folder: &Path, closed: usize) -> Result<Self, Failure> {
        let scratch = Scratch(folder.into());
        let state = scratch.load(STATES, closed).map_err(|cause| Failure::reading(folder, cause))?;
        Ok(Self::new(scratch, state))
    }

    fn new(scratch: Scratch, state: State) -> Self {
        Self { scratch, state, users: BufferUsers::default(), clearing: Clearing::default() }
    }

    /// How many tasks the stage has, unless the job is done.
    pub fn tasks(&self) -> Option<usize> {
        (self.state.stage != Stage::Done).then_some(self.state.subjects.len())
    }

    /// What the stage does.
    pub fn name(&self) -> &'static str {
        STAGES[self.state.stage as usize].0
    }

    /// What the user should hear before the stage starts.
    pub fn notice(&self) -> Option<&str> {
        self.state.notice.as_deref()
    }

    /// The share of the job that is done, if `share` of this stage is.
    pub fn progress(&self, share: f32) -> Progress {
        let (before, now) = STAGES.split_at(self.state.stage as usize);
        Progress { fraction: (before.iter().map(|stage| stage.1).sum::<f32>() + share * now[0].1).min(1.0) }
    }

    /// Runs one of the stage's tasks. All must be given the same options. `threads` counts those of all the tasks
    /// on this machine, against which a GPU is weighed.
    ///
    /// # Errors
    /// If a file is bad, the disk is full, or the solver fails or is stopped.
    pub fn run_task(
        &self,
        task: usize,
        (denoiser, threads): (&Denoiser, usize),
        options: &Options,
        on_progress: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        let (state, scratch, subject) = (&self.state, &self.scratch, self.state.subjects[task]);
        let outcome =
            state.stage.run(&mut Task { job: self, state, scratch, subject, denoiser, threads, options, on_progress });
        machine::release_memory();
        outcome.map_err(|fault| self.failure(fault))
    }

    /// Puts the notes of the stage's tasks together, and goes on to the next. After the last it replaces the outputs.
    ///
    /// # Errors
    /// As [`run_task`](Self::run_task).
    pub fn close(mut self, options: &Options) -> Result<Self, Failure> {
        let closed = self.state.times.len() + 1;
        if self.scratch.path(STATES, closed).exists() {
            return Self::open(&self.scratch.0, closed);
        }
        let (name, tasks, start) = (self.name().to_owned(), self.state.subjects.len(), Instant::now());
        let seconds = self.state.began.elapsed().unwrap_or_default().as_secs_f64();
        self.state.notice = None;
        let next = self.state.stage.close(&mut self, options).map_err(|fault| self.failure(fault))?;
        self.state.times.push(StageTime { name, tasks, seconds, serial_seconds: start.elapsed().as_secs_f64() });
        (self.state.stage, self.state.subjects, self.state.began) = (next.stage, next.subjects, SystemTime::now());
        self.scratch.save(STATES, closed, &self.state).map_err(|cause| self.failure(cause.into()))?;
        // Only now, as a worker that dies before here is followed by one that needs them.
        self.scratch.clear(NOTES);
        if !next.spent.is_empty() {
            self.clearing = self.scratch.start_clearing(next.spent);
        }
        Ok(self)
    }

    /// A report for each file of a job that is done.
    pub fn finished(&self) -> Vec<Finished> {
        writing::finished(&self.state)
    }

    fn note_name(&self, subject: usize) -> String {
        format!("{}-{subject}", self.state.times.len())
    }

    /// Calls `take` with the subject and the note of each of the stage's tasks, in order.
    pub(super) fn each_note<T: DeserializeOwned>(&mut self, mut take: impl FnMut(&mut State, usize, T)) -> Outcome {
        for subject in self.state.subjects.clone() {
            let note = self.scratch.load(NOTES, self.note_name(subject))?;
            take(&mut self.state, subject, note);
        }
        Ok(())
    }

    /// Routes what the stage's tasks have sent.
    pub(super) fn route(&self, channel: Channel, addressees: usize) -> Outcome {
        Ok(self.scratch.route(channel, &self.state.subjects, addressees)?)
    }

    fn failure(&self, fault: Fault) -> Failure {
        match fault {
            Fault::Scratch(cause) => Failure::writing(&self.scratch.0, cause),
            Fault::Other(failure) => failure,
        }
    }
}
