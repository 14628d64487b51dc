//! The types that describe a run as data, which both back ends execute: steps over buffers.

mod buffer;
mod kernel;

use std::marker::PhantomData;

pub(crate) use buffer::*;
pub(crate) use kernel::{Access, Call, Kernel, Memory};

/// What a step binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Argument {
    Buffer(BufferId),
    Constants([u32; 16]),
}

/// The part of a run that a step belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// Reading the caller's positions.
    Load,
    /// Finding the noise around each vertex.
    Survey,
    /// Sums over the faces, then one step that draws the measures of the whole mesh from them.
    Measure,
    Geometry,
    Normals,
    Vertices,
    /// Writing vertex normals, for a caller who binds a buffer for them.
    VertexNormals,
    /// Counting a submission: outside the order of the rest.
    Receipt,
}

/// How often steps repeat.
#[derive(Clone, Copy)]
pub(crate) enum Count {
    /// By the caller, so exactly this often.
    Given(u32),
    /// So often for white noise, and then so many more times for each further unit of effort.
    Usual(u32, u32),
}

/// What the first word of a record must reach, or a step does nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Condition {
    pub record: BufferId,
    pub least: f32,
}

/// The elements that some steps are needed for.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub faces: Buffer<Blocks<Faces>>,
    pub vertices: Buffer<Blocks<Vertices>>,
}

/// One dispatch.
pub(crate) struct Step {
    pub kernel: &'static Kernel,
    pub arguments: Vec<Argument>,
    pub stage: Stage,
    pub condition: Option<Condition>,
    /// The [`Blocks`] that it is confined to.
    pub blocks: Option<BufferId>,
}

impl Step {
    /// The condition as a shader binds it: the least value and the domain of the blocks, then the value.
    pub fn condition_arguments(&self) -> [Argument; 2] {
        let mut least = [0; 16];
        least[0] = self.condition.map_or(0, |condition| condition.least.to_bits());
        least[1] = match self.kernel.domain {
            _ if self.blocks.is_none() => 0,
            Domain::Faces => 1,
            _ => 2,
        };
        let least = Argument::Constants(least);
        [least, self.condition.map_or(least, |condition| Argument::Buffer(condition.record))]
    }

    /// The buffers that the step binds.
    pub fn buffers(&self) -> impl Iterator<Item = (BufferId, Access)> {
        self.arguments.iter().zip(self.kernel.bindings).filter_map(|(argument, &access)| match *argument {
            Argument::Buffer(id) => Some((id, access)),
            Argument::Constants(_) => None,
        })
    }
}

struct Declared {
    shape: Shape,
    /// Whether the host writes or reads it, so that it shares its memory with no other.
    kept: bool,
    written: bool,
    last_step: usize,
}

/// Steps over buffers. Each kernel adds a method that appends a step.
pub(crate) struct Schedule {
    /// The stage of the steps that are appended next.
    pub stage: Stage,
    /// Likewise their condition and their region.
    condition: Option<Condition>,
    region: Option<Region>,
    /// What the steps provide for.
    most_effort: f32,
    /// The record that begins with the effort that a frame calls for.
    effort: Option<BufferId>,
    steps: Vec<Step>,
    buffers: Vec<Declared>,
    /// The allocations, which buffers that are never live together share.
    slots: Vec<Shape>,
    slot_of: Vec<usize>,
}

impl Schedule {
    pub fn new() -> Self {
        Self {
            stage: Stage::Load,
            condition: None,
            region: None,
            most_effort: 1.0,
            effort: None,
            steps: Vec::new(),
            buffers: Vec::new(),
            slots: Vec::new(),
            slot_of: Vec::new(),
        }
    }

    /// A working buffer. Its first step must write it, and after its last step its memory goes to another.
    pub fn buffer<L: Contents>(&mut self) -> Buffer<L> {
        let kept = L::SHAPE.domain == Domain::One;
        self.buffers.push(Declared { shape: L::SHAPE, kept, written: false, last_step: 0 });
        Buffer { id: self.buffers.len() - 1, contents: PhantomData }
    }

    /// A working buffer that its first step may bind for updating, though it must not use what it finds there.
    pub fn unset_buffer<L: Contents>(&mut self) -> Buffer<L> {
        let buffer = self.buffer();
        self.buffers[buffer.id].written = true;
        buffer
    }

    /// A buffer that the host fills.
    pub fn input<L: Contents>(&mut self) -> Buffer<L> {
        let buffer = self.unset_buffer();
        self.keep(buffer)
    }

    /// Lets the host read a buffer after the last step.
    pub fn keep<L>(&mut self, buffer: Buffer<L>) -> Buffer<L> {
        self.buffers[buffer.id].kept = true;
        buffer
    }

    pub fn push(&mut self, kernel: &'static Kernel, arguments: Vec<Argument>) {
        let blocks = self.region.and_then(|Region { faces, vertices }| match kernel.domain {
            Domain::Faces => Some(faces.id),
            Domain::Vertices => Some(vertices.id),
            _ => None,
        });
        let step = Step { kernel, arguments, stage: self.stage, condition: self.condition, blocks };
        for (id, access) in step.buffers() {
            let buffer = &mut self.buffers[id];
            let aliased = access.writes() && step.buffers().filter(|other| other.0 == id).count() > 1;
            assert!(!aliased, "{} binds a buffer twice and writes it", kernel.name);
            assert!(buffer.written || access == Access::Out, "{} reads a buffer that nothing wrote", kernel.name);
            let sums = buffer.shape.domain == Domain::Chunks && access.writes();
            let over_all_faces = kernel.domain == Domain::Faces && blocks.is_none();
            assert!(!sums || over_all_faces, "{} sums over something other than all faces", kernel.name);
            buffer.written = true;
            buffer.last_step = self.steps.len();
        }
        self.steps.push(step);
    }

    /// From here on, [`repeat`](Self::repeat) follows the effort with which `record` begins, and which is never above
    /// `most`.
    pub fn follow_effort<T>(&mut self, record: Buffer<Record<T>>, most: f32) {
        (self.effort, self.most_effort) = (Some(record.id), most);
    }

    /// Appends steps that run `count` times. The list cannot depend on a result, so it has steps for the most effort,
    /// and those beyond the frame's do nothing. They come first and drop out in pairs, so that `body` may swap buffers.
    /// It is told how early it is, from 1 for those down to 0 for the last.
    pub fn repeat(&mut self, count: Count, mut body: impl FnMut(&mut Self, f32)) {
        let (count, growth) = match count {
            Count::Given(count) => (count, 0),
            Count::Usual(count, growth) => (count, growth),
        };
        let most = self.most_effort;
        let efforts = (0..).map(|pair| 1.0 + (2 * pair + 1) as f32 / growth as f32);
        for least in efforts.take_while(|&effort| effort <= most) {
            self.condition = self.effort.map(|record| Condition { record, least });
            (0..2).for_each(|_| body(self, 1.0));
        }
        self.condition = None;
        (0..count).rev().for_each(|left| body(self, left as f32 / count as f32));
    }

    /// Appends steps that run only if an earlier one has raised `mark`.
    pub fn if_raised<T>(&mut self, mark: Buffer<Record<Mark>>, body: impl FnOnce(&mut Self) -> T) -> T {
        self.condition = Some(Condition { record: mark.id, least: 1.0 });
        let result = body(self);
        self.condition = None;
        result
    }

    /// Appends steps that are needed only in a region.
    pub fn within<T>(&mut self, region: Region, body: impl FnOnce(&mut Self) -> T) -> T {
        self.region = Some(region);
        let result = body(self);
        self.region = None;
        result
    }

    /// Whether a step can run in a frame that calls for `effort`.
    pub fn may_run(&self, step: usize, effort: f32) -> bool {
        let condition = self.steps[step].condition;
        condition.is_none_or(|Condition { record, least }| Some(record) != self.effort || effort >= least)
    }

    /// Gives each buffer a slot, once all steps are in.
    pub fn allocate(&mut self) {
        const NONE: usize = usize::MAX;
        self.slot_of = vec![NONE; self.buffers.len()];
        // The step after which each slot is free.
        let mut busy_until: Vec<usize> = Vec::new();
        let uses = self.steps.iter().enumerate().flat_map(|(now, step)| step.buffers().map(move |(id, _)| (now, id)));
        for (now, id) in uses.chain((0..self.buffers.len()).map(|unused| (0, unused))) {
            if self.slot_of[id] != NONE {
                continue;
            }
            let Declared { shape, kept, last_step, .. } = self.buffers[id];
            let free = (0..self.slots.len())
                .filter(|&slot| !kept && busy_until[slot] < now && self.slots[slot].domain == shape.domain)
                .min_by_key(|&slot| self.slots[slot].words.abs_diff(shape.words));
            let slot = free.unwrap_or_else(|| {
                self.slots.push(shape);
                busy_until.push(0);
                self.slots.len() - 1
            });
            self.slots[slot].words = self.slots[slot].words.max(shape.words);
            busy_until[slot] = if kept { usize::MAX } else { last_step };
            self.slot_of[id] = slot;
        }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The indices of the steps in some stages.
    pub fn steps_in(&self, wanted: impl Fn(Stage) -> bool) -> Vec<usize> {
        (0..self.steps.len()).filter(|&step| wanted(self.steps[step].stage)).collect()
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

    pub fn slots(&self) -> &[Shape] {
        &self.slots
    }

    /// The bytes of all slots.
    pub fn bytes(&self, sizes: Sizes) -> u64 {
        self.slots.iter().map(|slot| slot.bytes(sizes)).sum()
    }

    /// The bytes that a step moves if it reads and writes each of its buffers once, but for those that it seldom touches.
    pub fn traffic(&self, step: usize, sizes: Sizes) -> u64 {
        let Step { kernel, arguments, .. } = &self.steps[step];
        let bytes = |(binding, argument): (usize, &Argument)| match *argument {
            Argument::Buffer(id) if !kernel.seldom[binding] => {
                self.shape(id).bytes(sizes) * if kernel.bindings[binding] == Access::InOut { 2 } else { 1 }
            }
            _ => 0,
        };
        arguments.iter().enumerate().map(bytes).sum()
    }
}
