//! A mesh tied to the caller's buffers: the bind groups, and the recording of dispatches.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use wgpu::BufferUsages as Usage;

use super::Mesh;
use super::mesh::{FOLD, GROUP};
use super::pipelines::SIZES_BINDING;
use crate::Error;
use crate::platform::SLICE_BYTES;
use crate::schedule::{Argument, BufferId, Domain, Phase, Placement, Sizes, Step};
use crate::stages::Budget;

/// Three `f32` for each vertex, anywhere in a buffer.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub(super) buffer: &'a wgpu::Buffer,
    offset: u64,
    pub(super) stride: u64,
}

impl<'a> Attribute<'a> {
    /// Vertex `i` is at byte `offset + i * stride`. Both are multiples of 4, and `stride` is at least 12.
    pub fn new(buffer: &'a wgpu::Buffer, offset: u64, stride: u64) -> Self {
        Self { buffer, offset, stride }
    }

    /// The bytes from the first of `count` vertices to the end of the last.
    pub(super) fn span(self, name: &'static str, count: usize, usage: Usage) -> Result<Range<u64>, Error> {
        let Self { buffer, offset, stride } = self;
        let end = stride.saturating_mul(count as u64 - 1).saturating_add(offset).saturating_add(12);
        let problem = if !buffer.usage().contains(usage) {
            format!("lacks {} usage", usage.iter_names().map(|(name, _)| name).collect::<String>())
        } else if offset % 4 != 0 || stride % 4 != 0 || stride < 12 {
            format!("has offset {offset} and stride {stride}; both must be multiples of 4, and the stride at least 12")
        } else if end > buffer.size() {
            format!(
                "has {} bytes, but {count} vertices at offset {offset} and stride {stride} need {end}",
                buffer.size()
            )
        } else {
            return Ok(offset..end);
        };
        Err(Error::InvalidBuffer { buffer: name, problem })
    }

    /// Whether any of `count` vertices shares a byte with one of `other`'s.
    fn overlaps(self, other: Self, count: usize) -> bool {
        let touches = |byte: u64| {
            let within = |distance: u64| distance % other.stride < 12 && distance / other.stride < count as u64;
            byte.checked_sub(other.offset).is_some_and(within)
        };
        let mut starts = (0..count as u64).map(|vertex| self.offset + vertex * self.stride);
        self.buffer == other.buffer && starts.any(|start| touches(start) || touches(start + 8))
    }
}

/// A denoise from one buffer to another, ready to be recorded any number of times. See the [module](super) for an
/// example.
///
/// Recording does not submit, wait, read back or allocate a buffer.
#[derive(Debug)]
pub struct Pass {
    pub(super) mesh: Mesh,
    /// What each of the schedule's slots is bound to.
    bound: Vec<Option<(wgpu::Buffer, Range<u64>)>>,
    /// For each step that can run.
    bind_groups: Vec<Option<wgpu::BindGroup>>,
    slices: Vec<Vec<usize>>,
    receipt: Vec<usize>,
}

impl Pass {
    pub(super) fn new(
        mesh: &Mesh,
        input: Attribute,
        output: Attribute,
        normals: Option<Attribute>,
    ) -> Result<Self, Error> {
        let resources = &*mesh.0;
        let (counted, program, count) = (&resources.counted, &resources.program, resources.vertex_count);
        let (device, schedule) = (&counted.pipelines.device, &program.schedule);
        let mut spans = Vec::new();
        for (name, attribute) in
            ["input", "output", "normal"].into_iter().zip([input, output].into_iter().chain(normals))
        {
            let Range { start, end } = attribute.span(name, count, Usage::STORAGE)?;
            let start = start - start % u64::from(device.limits().min_storage_buffer_offset_alignment);
            let limit = Budget::of(device).binding_bytes.min(u32::MAX.into());
            Error::first_excess([("bytes in one storage binding", end - start, limit)])?;
            spans.push((attribute, start..end));
        }
        if normals.is_some_and(|normals| normals.overlaps(output, count)) {
            return Err(Error::InvalidBuffer { buffer: "normal", problem: "overlaps the output positions".to_owned() });
        }

        let whole = |buffer: &wgpu::Buffer| (buffer.clone(), 0..buffer.size());
        let mut bound: Vec<_> = resources.slots.iter().map(|buffer| buffer.as_ref().map(whole)).collect();
        for (port, (attribute, span)) in program.ports.iter().zip(spans) {
            let offset = ((attribute.offset - span.start) / 4) as u32;
            let placement = Placement { offset, stride: (attribute.stride / 4) as u32, count: count as u32 };
            let buffer = counted.buffer(
                "planish placement",
                size_of::<Placement>() as u64,
                Usage::UNIFORM | Usage::COPY_SRC | Usage::COPY_DST,
            );
            counted.write(&buffer, 0, bytemuck::cast_slice(&[placement]));
            bound[schedule.slot(port.placement.id)] = Some(whole(&buffer));
            bound[schedule.slot(port.words.id)] = Some((attribute.buffer.clone(), span));
        }

        let mut pass = Self {
            mesh: mesh.clone(),
            bound,
            bind_groups: Vec::new(),
            slices: Vec::new(),
            receipt: schedule.steps_in(|phase| phase == Phase::Receipt),
        };
        // Iterations repeat the same few steps.
        let mut made = HashMap::new();
        let usable = |phase| normals.is_some() || phase != Phase::VertexNormals;
        pass.bind_groups = (schedule.steps().iter())
            .map(|step| {
                let key = (step.kernel.name, &step.arguments);
                usable(step.phase).then(|| made.entry(key).or_insert_with(|| pass.bind_group(step)).clone())
            })
            .collect();
        // A survey that only the report needs waits until that is asked for.
        let is_needed = |phase| phase != Phase::Receipt && (phase != Phase::Survey || program.needs_measures);
        pass.slices = pass.slice(&schedule.steps_in(|phase| usable(phase) && is_needed(phase)));
        Ok(pass)
    }

    fn bind_group(&self, step: &Step) -> wgpu::BindGroup {
        let resources = &*self.mesh.0;
        let bound = |argument: &Argument| match argument {
            Argument::Buffer(id) => self.bound(*id),
            fixed => (&resources.constants, resources.constant_spans[fixed].clone()),
        };
        let sizes = (SIZES_BINDING, (&resources.sizes, 0..resources.sizes.size()));
        let entries = (0..).zip(step.arguments.iter().map(bound)).chain([sizes]);
        let entries = entries.map(|(binding, (buffer, span))| {
            let part =
                wgpu::BufferBinding { buffer, offset: span.start, size: wgpu::BufferSize::new(span.end - span.start) };
            wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(part) }
        });
        resources.counted.pipelines.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(step.kernel.name),
            layout: &resources.compiled[step.kernel.name].layout,
            entries: &entries.collect::<Vec<_>>(),
        })
    }

    pub(super) fn bound(&self, id: BufferId) -> (&wgpu::Buffer, Range<u64>) {
        let (buffer, span) = self.bound[self.mesh.0.program.schedule.slot(id)].as_ref().expect("the port is bound");
        (buffer, span.clone())
    }

    /// Cuts steps into runs that are short enough for a watchdog.
    pub(super) fn slice(&self, steps: &[usize]) -> Vec<Vec<usize>> {
        let schedule = &self.mesh.0.program.schedule;
        let (mut slices, mut bytes): (Vec<Vec<usize>>, u64) = (Vec::new(), 0);

        for &step in steps {
            let traffic = schedule.traffic(step, self.mesh.0.capacity);
            bytes += traffic;
            match slices.last_mut() {
                Some(slice) if bytes <= SLICE_BYTES => slice.push(step),
                _ => {
                    slices.push(vec![step]);
                    bytes = traffic;
                }
            }
        }
        slices
    }

    /// Records the whole denoise.
    pub fn record(&self, encoder: &mut wgpu::CommandEncoder) {
        self.record_counted(encoder, self.slices.iter().flatten(), self.mesh.0.capacity);
    }

    /// How many slices [`record_slice`](Self::record_slice) cuts the work into.
    pub fn slices(&self) -> usize {
        self.slices.len()
    }

    /// Records one part of the denoise, so that a large mesh can be spread over submissions or frames. Submit every
    /// slice, in order. The first reads the input; the output is complete after the last.
    ///
    /// # Panics
    /// If `index` is not below [`slices`](Self::slices).
    pub fn record_slice(&self, encoder: &mut wgpu::CommandEncoder, index: usize) {
        self.record_counted(encoder, &self.slices[index], self.mesh.0.capacity);
    }

    /// Records steps, and after them the one that raises the receipt. Returns what that should then show.
    pub(super) fn record_counted<'a>(
        &'a self,
        encoder: &mut wgpu::CommandEncoder,
        steps: impl IntoIterator<Item = &'a usize>,
        sizes: Sizes,
    ) -> u32 {
        self.record_steps(encoder, steps.into_iter().chain(&self.receipt), sizes, None);
        self.mesh.0.recorded.fetch_add(1, Relaxed).wrapping_add(1)
    }

    pub(super) fn record_steps<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        steps: impl IntoIterator<Item = &'a usize>,
        sizes: Sizes,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) {
        let resources = &*self.mesh.0;
        let schedule = &resources.program.schedule;
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("planish"), timestamp_writes });
        let mut dispatches = 0;
        for &index in steps {
            let step = &schedule.steps()[index];
            let sums =
                step.buffers().any(|(id, access)| access.writes() && schedule.shape(id).domain == Domain::Chunks);
            let groups =
                if sums { Domain::Chunks.count(sizes) } else { step.kernel.domain.count(sizes).div_ceil(GROUP) };
            pass.set_pipeline(&resources.compiled[step.kernel.name].pipeline);
            pass.set_bind_group(0, &self.bind_groups[index], &[]);
            pass.dispatch_workgroups(FOLD.min(groups as u32), (groups as u32).div_ceil(FOLD), 1);
            dispatches += 1;
        }
        resources.counted.count_dispatches(dispatches);
    }
}
