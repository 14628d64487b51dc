//! Every buffer, submission and readback goes through here, and is counted.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use futures_channel::mpsc::{self, UnboundedReceiver, UnboundedSender};

use super::Pipelines;
use crate::platform::Submission;
use crate::sync::lock;
use crate::{Error, GpuCounts};

/// A device, and a tally of what was asked of it.
#[derive(Clone, Debug)]
pub(crate) struct CountedDevice {
    pub pipelines: Pipelines,
    /// The counts, and the bytes held now.
    tally: Arc<Mutex<(GpuCounts, u64)>>,
}

impl CountedDevice {
    pub fn new(pipelines: &Pipelines) -> Self {
        Self { pipelines: pipelines.clone(), tally: Arc::default() }
    }

    pub fn counts(&self) -> GpuCounts {
        lock(&self.tally).0
    }

    pub fn count_dispatches(&self, dispatches: usize) {
        lock(&self.tally).0.dispatches += dispatches as u64;
    }

    /// The size is rounded up to 16 bytes, as WGSL rounds up its structs.
    pub fn buffer(&self, label: &str, bytes: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let size = bytes.next_multiple_of(16);
        let (counts, held) = &mut *lock(&self.tally);
        *held += size;
        counts.allocations += 1;
        counts.peak_bytes = counts.peak_bytes.max(*held);
        let descriptor = wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
        self.pipelines.device.create_buffer(&descriptor)
    }

    /// The bytes in buffers now.
    pub fn held(&self) -> u64 {
        lock(&self.tally).1
    }

    /// Notes that buffers have been dropped.
    pub fn release(&self, bytes: u64) {
        lock(&self.tally).1 -= bytes;
    }

    pub fn staging(&self, bytes: u64) -> wgpu::Buffer {
        self.buffer("planish readback", bytes, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST)
    }

    pub fn write(&self, buffer: &wgpu::Buffer, offset: u64, words: &[u32]) {
        lock(&self.tally).0.uploaded_bytes += size_of_val(words) as u64;
        self.pipelines.queue.write_buffer(buffer, offset, bytemuck::cast_slice(words));
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.pipelines.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("planish") })
    }

    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Submission {
        lock(&self.tally).0.submissions += 1;
        Submission::new(&self.pipelines.queue, encoder.finish())
    }

    pub async fn wait(&self, submission: Submission) -> Result<(), Error> {
        submission.finish(&self.pipelines.device).await
    }

    /// Copies byte ranges of buffers into `staging`, one after another, and asks for it to be mapped.
    pub fn start_reading(&self, staging: &wgpu::Buffer, parts: &[(&wgpu::Buffer, Range<u64>)]) -> Reading {
        lock(&self.tally).0.readbacks += 1;
        let mut encoder = self.encoder();
        let mut ends = vec![0];
        for (buffer, range) in parts {
            let (start, len) = (ends[ends.len() - 1], range.end - range.start);
            encoder.copy_buffer_to_buffer(buffer, range.start, staging, start, len);
            ends.push(start + len);
        }
        let submission = self.submit(encoder);
        let (failures, outcomes) = mpsc::unbounded();
        let sender = failures.clone();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| {
            // wgpu gives no cause here, and may report a loss only later.
            _ = sender.unbounded_send(
                mapped.map_err(|_| Error::Device("a readback failed, so the device is probably lost".into())),
            );
        });
        Reading { counted: self.clone(), staging: staging.clone(), ends, submission, failures, outcomes }
    }

    /// Reads byte ranges of buffers, after all that has been submitted.
    pub async fn read(&self, parts: &[(&wgpu::Buffer, Range<u64>)]) -> Result<Vec<Vec<u32>>, Error> {
        let bytes: u64 = parts.iter().map(|(_, range)| range.end - range.start).sum();
        let reading = self.pipelines.guarded(|| self.start_reading(&self.staging(bytes), parts)).await;
        self.release(bytes.next_multiple_of(16));
        reading?.finish().await
    }
}

/// A readback under way.
pub(crate) struct Reading {
    counted: CountedDevice,
    staging: wgpu::Buffer,
    ends: Vec<u64>,
    submission: Submission,
    /// The mapping and the wait for the device each send their outcome, and the first counts.
    failures: UnboundedSender<Result<(), Error>>,
    outcomes: UnboundedReceiver<Result<(), Error>>,
}

impl Reading {
    /// The words of each part.
    pub async fn finish(self) -> Result<Vec<Vec<u32>>, Error> {
        let Self { counted, staging, ends, submission, failures, mut outcomes } = self;
        submission.watch(counted.pipelines.device, move |error| _ = failures.unbounded_send(Err(error)));
        outcomes.recv().await.unwrap_or_else(|_| Err(Error::Device("a readback was abandoned".into())))?;
        let bytes = staging.get_mapped_range(..).map_err(|error| Error::Device(error.to_string()))?;
        let parts =
            ends.windows(2).map(|part| bytemuck::cast_slice(&bytes[part[0] as usize..part[1] as usize]).to_vec());
        let parts = parts.collect();
        drop(bytes);
        staging.unmap();
        Ok(parts)
    }
}
