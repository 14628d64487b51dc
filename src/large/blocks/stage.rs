//! What a stage is, and what its tasks and its closing step are given.

use std::io;
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::exchange::{Channel, Outbox, Scratch};
use super::state::State;
use crate::files::{BufferUsers, FileError};
use crate::large::error::JobError;
use crate::tiles::OnProgress;
use crate::{Denoiser, Options, Warning};

/// What each task has to tell the step that closes its stage.
pub(super) const NOTES: Channel = "notes";

/// Tasks that each leave a `Note`, and one step that puts those together.
pub(super) struct Stage<Note> {
    pub name: &'static str,
    /// The channels of earlier stages that it will read. Any other may be cleared.
    pub inputs: fn(&State) -> Vec<Channel>,
    /// One for each task, or `None` if the stage is left out.
    pub subjects: fn(&State) -> Option<Vec<usize>>,
    pub run: fn(&mut Task) -> Outcome<Note>,
    pub close: fn(&mut Closing, Notes<Note>) -> Outcome,
}

/// A [`Stage`], whatever its notes are.
pub(super) trait AnyStage: Sync {
    fn name(&self) -> &'static str;
    fn inputs(&self, state: &State) -> Vec<Channel>;
    fn subjects(&self, state: &State) -> Option<Vec<usize>>;
    /// `turn` counts the stages that have been closed.
    fn run(&self, task: &mut Task, turn: usize) -> Outcome;
    fn close(&self, closing: &mut Closing, turn: usize) -> Outcome;
}

impl<Note: Serialize> AnyStage for Stage<Note> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn inputs(&self, state: &State) -> Vec<Channel> {
        (self.inputs)(state)
    }

    fn subjects(&self, state: &State) -> Option<Vec<usize>> {
        (self.subjects)(state)
    }

    fn run(&self, task: &mut Task, turn: usize) -> Outcome {
        let note = (self.run)(task)?;
        Ok(task.scratch.save(NOTES, note_name(turn, task.subject), &note)?)
    }

    fn close(&self, closing: &mut Closing, turn: usize) -> Outcome {
        let notes = Notes { scratch: closing.scratch, subjects: closing.subjects, turn, note: PhantomData };
        (self.close)(closing, notes)
    }
}

fn note_name(turn: usize, subject: usize) -> String {
    format!("{turn}-{subject}")
}

/// One task, and what it runs on.
pub(super) struct Task<'a> {
    pub state: &'a State,
    pub scratch: &'a Scratch,
    pub users: &'a BufferUsers,
    pub subject: usize,
    pub denoiser: &'a Denoiser,
    /// Those of all the tasks that share the machine's GPU.
    pub threads: usize,
    pub options: &'a Options,
    pub on_progress: OnProgress<'a>,
}

impl Task<'_> {
    pub fn send(&self, channel: Channel) -> io::Result<Outbox> {
        self.scratch.send(channel, self.subject)
    }
}

/// The step after a stage's tasks.
pub(super) struct Closing<'a> {
    pub state: &'a mut State,
    pub scratch: &'a Scratch,
    pub options: &'a Options,
    pub subjects: &'a [usize],
    /// The subjects for which the stage has to be run again.
    pub again: Vec<usize>,
    /// What the user should hear before more work is done.
    pub warning: Option<Warning>,
}

impl Closing<'_> {
    /// Routes what the stage's tasks have sent.
    pub fn route(&self, channel: Channel, addressees: usize) -> Outcome {
        Ok(self.scratch.route(channel, self.subjects, addressees)?)
    }
}

/// The notes of a stage's tasks, which stay on disk until they are wanted.
pub(super) struct Notes<'a, Note> {
    scratch: &'a Scratch,
    subjects: &'a [usize],
    turn: usize,
    note: PhantomData<Note>,
}

impl<Note: DeserializeOwned> Notes<'_, Note> {
    /// Calls `take` with the subject and the note of each task, in order.
    pub fn each(self, state: &mut State, mut take: impl FnMut(&mut State, usize, Note)) -> Outcome {
        for &subject in self.subjects {
            take(state, subject, self.scratch.load(NOTES, note_name(self.turn, subject))?);
        }
        Ok(())
    }
}

/// Why a task failed.
pub(super) enum Fault {
    Scratch(io::Error),
    Other(JobError),
}

pub(super) type Outcome<T = ()> = Result<T, Fault>;

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Scratch(error)
    }
}

impl From<JobError> for Fault {
    fn from(failure: JobError) -> Self {
        Self::Other(failure)
    }
}

impl From<FileError> for Fault {
    fn from(error: FileError) -> Self {
        Self::Other(error.into())
    }
}
