//! The types that describe a run as data, which both back ends execute: steps over buffers.

mod buffer;
mod kernel;
mod slot;

use std::collections::HashSet;
use std::marker::PhantomData;

pub(crate) use buffer::*;
pub(crate) use kernel::{Access, Call, Kernel, Memory};
use slot::Slot;

/// What a step binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Buffer(BufferId),
    Constants([u32; 16]),
    Table(&'static [u32]),
}

impl Argument {
    /// Its words, if the schedule fixes them.
    pub fn fixed(&self) -> Option<&[u32]> {
        match self {
            Self::Buffer(_) => None,
            Self::Constants(words) => Some(words),
            Self::Table(words) => Some(words),
        }
    }
}

/// The part of a run that a step belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) enum Phase {
    /// Reading the caller's positions.
    Load,
    /// Counting the faces, and summing their sizes.
    Census,
    /// Sums that show the noise.
    Survey,
    /// One step that draws the measures of the whole mesh from the sums of both.
    Measure,
    Geometry,
    Normals,
    Vertices,
    /// Writing vertex normals, for a caller who binds a buffer for them.
    VertexNormals,
    /// Counting a submission: outside the order of the rest.
    Receipt,
}

/// One dispatch.
pub(crate) struct Step {
    pub kernel: &'static Kernel,
    pub arguments: Vec<Argument>,
    pub phase: Phase,
}

impl Step {
    /// The buffers that the step binds.
    pub fn buffers(&self) -> impl Iterator<Item = (BufferId, Access)> {
        self.arguments.iter().zip(self.kernel.bindings).filter_map(|(argument, &access)| match *argument {
            Argument::Buffer(id) => Some((id, access)),
            Argument::Constants(_) | Argument::Table(_) => None,
        })
    }
}

struct Declared {
    shape: Shape,
    /// Whether the host writes or reads it, so that it shares its memory with no other.
    kept: bool,
    /// That writes it.
    first_step: Option<usize>,
    last_step: usize,
}

/// Steps over buffers. Each kernel adds a method that appends a step.
pub(crate) struct Schedule {
    /// The phase of the steps that are appended next.
    pub phase: Phase,
    steps: Vec<Step>,
    buffers: Vec<Declared>,
    slots: Vec<Slot>,
    slot_of: Vec<usize>,
}

impl Schedule {
    /// An empty schedule, and its one buffer of rows, which the host fills.
    pub fn new() -> (Self, Buffer<Rows>) {
        let buffers = vec![Declared { shape: Rows::SHAPE, kept: true, first_step: Some(0), last_step: 0 }];
        let schedule = Self { phase: Phase::Load, steps: Vec::new(), buffers, slots: Vec::new(), slot_of: Vec::new() };
        (schedule, Buffer { id: 0, contents: PhantomData })
    }

    /// A working buffer. Its first step must write it, and after its last step its memory goes to another.
    pub fn buffer<L: Repeatable>(&mut self) -> Buffer<L> {
        let kept = L::SHAPE.domain == Domain::One;
        self.buffers.push(Declared { shape: L::SHAPE, kept, first_step: None, last_step: 0 });
        Buffer { id: self.buffers.len() - 1, contents: PhantomData }
    }

    /// A buffer that the host fills.
    pub fn input<L: Repeatable>(&mut self) -> Buffer<L> {
        let buffer = self.buffer();
        self.buffers[buffer.id].first_step = Some(0);
        self.keep(buffer)
    }

    /// Lets the host read a buffer after the last step.
    pub fn keep<L>(&mut self, buffer: Buffer<L>) -> Buffer<L> {
        self.buffers[buffer.id].kept = true;
        buffer
    }

    pub fn push(&mut self, kernel: &'static Kernel, arguments: Vec<Argument>) {
        let step = Step { kernel, arguments, phase: self.phase };
        for (id, access) in step.buffers() {
            let buffer = &mut self.buffers[id];
            let aliased = access.writes() && step.buffers().filter(|other| other.0 == id).count() > 1;
            assert!(!aliased, "{} binds a buffer twice and writes it", kernel.name);
            let is_ready = buffer.first_step.is_some() || access == Access::Out;
            assert!(is_ready, "{} reads a buffer that nothing wrote", kernel.name);
            let sums = buffer.shape.domain == Domain::Chunks && access.writes();
            assert!(!sums || kernel.domain == Domain::Faces, "{} sums over something other than faces", kernel.name);
            buffer.first_step.get_or_insert(self.steps.len());
            buffer.last_step = self.steps.len();
        }
        self.steps.push(step);
    }

    /// Gives each buffer a slot, once all steps are in.
    pub fn allocate(&mut self) {
        let life = |&Declared { shape, kept, first_step, last_step }: &Declared| match first_step {
            Some(first) if !kept => (shape, first..=last_step),
            _ => (shape, 0..=usize::MAX),
        };
        (self.slots, self.slot_of) = slot::share_out(&self.buffers.iter().map(life).collect::<Vec<_>>());
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The indices of the steps in some phases.
    pub fn steps_in(&self, wanted: impl Fn(Phase) -> bool) -> Vec<usize> {
        (0..self.steps.len()).filter(|&step| wanted(self.steps[step].phase)).collect()
    }

    pub fn buffer_ids(&self) -> std::ops::Range<BufferId> {
        0..self.buffers.len()
    }

    pub fn shape(&self, id: BufferId) -> Shape {
        self.buffers[id].shape
    }

    pub fn slot(&self, id: BufferId) -> usize {
        self.slot_of[id]
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The bytes of all slots.
    pub fn bytes(&self, sizes: Sizes) -> u64 {
        self.slots.iter().map(|slot| slot.bytes(sizes)).sum()
    }

    /// The bytes that a step moves if it reads and writes each of its buffers once.
    pub fn traffic(&self, step: usize, sizes: Sizes) -> u64 {
        let bytes = |(id, access)| self.shape(id).bytes(sizes) * if access == Access::InOut { 2 } else { 1 };
        self.steps[step].buffers().map(bytes).sum()
    }

    /// Those of a step that uses each of its weights once for each element.
    pub fn multiply_adds(&self, step: usize, sizes: Sizes) -> u64 {
        let Step { kernel, arguments, .. } = &self.steps[step];
        let weights =
            arguments.iter().map(|argument| if let Argument::Table(words) = argument { words.len() } else { 0 });
        weights.sum::<usize>() as u64 * kernel.domain.count(sizes) as u64
    }

    /// Each distinct argument that the schedule fixes.
    pub fn fixed_arguments(&self) -> HashSet<Argument> {
        self.steps
            .iter()
            .flat_map(|step| &step.arguments)
            .filter(|argument| argument.fixed().is_some())
            .copied()
            .collect()
    }
}
