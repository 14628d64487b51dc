//! Runs patches from host memory as an embedding application would: through a [`Mesh`] and a [`Pass`].

use std::ops::Range;
use std::sync::Arc;

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::mesh::check_stage_limits;
use super::transfer::{CountedDevice, Reading};
use super::{Attribute, Mesh, Pass};
use crate::platform::{Instant, Submission, block_on, free};
use crate::schedule::{BufferId, Sizes};
use crate::stages::{Program, Upload};
use crate::{Error, Findings};

/// A failure that a test brings about.
#[cfg(test)]
#[derive(Clone, Copy, Debug)]
pub(crate) enum InjectedFault {
    MemoryBeyond(u64),
    LostAtSubmission(u32),
    DroppedSubmission(u32),
}

/// A pass over buffers of its own, which can take any tile up to a capacity.
pub(crate) struct Session<'a> {
    device: &'a Device,
    pass: Pass,
    counted: CountedDevice,
    ports: Vec<wgpu::Buffer>,
    staging: wgpu::Buffer,
    /// Of all its buffers.
    bytes: u64,
    pub sizes: Sizes,
    pub submitted: u32,
}

/// A copy on the device of some of a tile's buffers.
pub(crate) struct Stash {
    pub sizes: Sizes,
    copies: Vec<(BufferId, wgpu::Buffer)>,
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.counted.release(self.bytes);
        self.pass.mesh.0.slots.iter().flatten().chain(&self.ports).chain([&self.staging]).for_each(free);
    }
}

impl Drop for Stash {
    fn drop(&mut self) {
        self.copies.iter().for_each(|(_, copy)| free(copy));
    }
}

impl<'a> Session<'a> {
    pub async fn new(
        device: &'a Device,
        counted: &CountedDevice,
        program: &Arc<Program>,
        capacity: Sizes,
    ) -> Result<Self, Error> {
        device.check()?;
        check_stage_limits(&device.pipelines.device, program)?;
        #[cfg(test)]
        if matches!(device.fault, Some(InjectedFault::MemoryBeyond(limit)) if program.schedule.bytes(capacity) > limit)
        {
            return Err(Error::OutOfDeviceMemory);
        }
        let (compiled, count, before) = (device.compile(program).await?, capacity.sources as usize, counted.held());
        let creating = device.pipelines.guarded(|| {
            let mesh = Mesh::allocate(counted.clone(), program.clone(), compiled, capacity, count, Findings::default());
            let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
            let buffers: Vec<_> =
                program.ports.iter().map(|_| counted.buffer("planish", 12 * count as u64, usage)).collect();
            let packed = |buffer| Attribute::new(buffer, 0, 12);
            let pass = Pass::new(&mesh, packed(&buffers[0]), packed(&buffers[1]), buffers.get(2).map(packed));
            (pass, buffers, counted.staging(program.readback_bytes(capacity)))
        });
        let (pass, ports, staging) = creating.await?;
        let (counted, bytes) = (counted.clone(), counted.held() - before);
        let session = Self { device, pass: pass?, counted, ports, staging, bytes, sizes: capacity, submitted: 0 };
        program.ties_of_tiles(capacity).iter().for_each(|(id, words)| session.write(*id, words));
        Ok(session)
    }

    pub fn holds(&self, sizes: Sizes) -> bool {
        let capacity = self.pass.mesh.0.capacity;
        Sizes { owned_faces: 0, ..sizes }.max(capacity) == capacity
    }

    /// Copies buffers aside, after all that has been submitted.
    pub async fn stash(&mut self, ids: &[BufferId]) -> Result<Stash, Error> {
        let create = |(&id, (_, range)): (&BufferId, (_, Range<u64>))| {
            (id, self.counted.buffer("planish tile", range.end, Usage::COPY_SRC | Usage::COPY_DST))
        };
        let copies = self.device.pipelines.guarded(|| ids.iter().zip(self.parts(ids)).map(create).collect());
        let stash = Stash { sizes: self.sizes, copies: copies.await? };
        let mut encoder = self.counted.encoder();
        for (id, copy) in &stash.copies {
            encoder.copy_buffer_to_buffer(self.pass.bound(*id).0, 0, copy, 0, copy.size());
        }
        self.submit_after(encoder, &[]);
        Ok(stash)
    }

    /// Takes up a tile again.
    pub fn restore(&mut self, stash: Stash) {
        self.load(stash.sizes, Vec::new());
        let mut encoder = self.counted.encoder();
        for (id, copy) in &stash.copies {
            encoder.copy_buffer_to_buffer(copy, 0, self.pass.bound(*id).0, 0, copy.size());
            self.counted.release(copy.size());
        }
        self.submit_after(encoder, &[]);
    }

    /// Asks for buffers, after all that has been submitted. The reading before must be finished.
    pub fn start_reading(&self, ids: &[BufferId]) -> Reading {
        self.counted.start_reading(&self.staging, &self.parts(ids))
    }

    /// Hands a tile to the queue, which copies it in once the work before it is done.
    pub fn load(&mut self, sizes: Sizes, uploads: Vec<Upload>) {
        self.sizes = sizes;
        self.pass.mesh.resize(sizes);
        for (id, words) in uploads {
            self.write(id, &words);
        }
    }

    /// Cuts steps into runs that are short enough for a watchdog.
    pub fn slice(&self, steps: &[usize]) -> Vec<Vec<usize>> {
        self.pass.slice(steps)
    }

    /// Submits steps, and after them the one that counts the submission.
    pub fn submit(&mut self, steps: &[usize]) -> Submission {
        self.submit_after(self.counted.encoder(), steps)
    }

    fn submit_after(&mut self, mut encoder: wgpu::CommandEncoder, steps: &[usize]) -> Submission {
        self.submitted = self.pass.record_counted(&mut encoder, steps, self.sizes);
        #[cfg(test)]
        match self.device.fault {
            Some(InjectedFault::LostAtSubmission(number)) if number == self.submitted => {
                self.counted.pipelines.device.destroy()
            }
            Some(InjectedFault::DroppedSubmission(number)) if number == self.submitted => {
                encoder = self.counted.encoder()
            }
            _ => {}
        }
        self.counted.submit(encoder)
    }

    pub fn write(&self, id: BufferId, words: &[u32]) {
        self.counted.write(self.pass.bound(id).0, 0, words);
    }

    fn parts(&self, ids: &[BufferId]) -> Vec<(&wgpu::Buffer, Range<u64>)> {
        let schedule = &self.pass.mesh.0.program.schedule;
        ids.iter().map(|&id| (self.pass.bound(id).0, 0..schedule.shape(id).bytes(self.sizes))).collect()
    }

    /// Runs one step and reads buffers back.
    pub fn run_and_read(&self, step: usize, ids: &[BufferId]) -> Result<Vec<Vec<u32>>, Error> {
        let mut encoder = self.counted.encoder();
        self.pass.record_steps(&mut encoder, &[step], self.sizes, None);
        self.counted.submit(encoder);
        let words = block_on(self.counted.read(&self.parts(ids)));
        self.device.check().and(words)
    }

    /// Runs steps, and returns the seconds that each took: by timestamps if the device has them, else by the clock.
    pub fn time(&self, steps: &[usize]) -> Result<(Vec<f64>, bool), Error> {
        let super::Pipelines { device, queue, .. } = &self.counted.pipelines;
        let stamped = device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        let queries = stamped.then(|| device.create_query_set(&descriptor));
        let stamps = self.counted.buffer("planish timestamps", 16, Usage::QUERY_RESOLVE | Usage::COPY_SRC);
        let time_one = |step: &usize| {
            let mut encoder = self.counted.encoder();
            let writes = queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
            self.pass.record_steps(&mut encoder, [step], self.sizes, writes);
            queries.iter().for_each(|queries| encoder.resolve_query_set(queries, 0..2, &stamps, 0));
            let start = Instant::now();
            block_on(self.counted.wait(self.counted.submit(encoder)))?;
            if !stamped {
                return Ok(start.elapsed().as_secs_f64());
            }
            let words = block_on(self.counted.read(&[(&stamps, 0..16)]))?;
            let [begin, end]: [u64; 2] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[0]));
            Ok(end.saturating_sub(begin) as f64 * f64::from(queue.get_timestamp_period()) * 1e-9)
        };
        Ok((steps.iter().map(time_one).collect::<Result<_, Error>>()?, stamped))
    }
}
