//! With threads that may block.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;
pub(crate) use std::time::Instant;

use crate::Error;

/// The bytes that one submission may move: some 25 ms on an integrated GPU, far below any watchdog's patience.
pub(crate) const SLICE_BYTES: u64 = 512 << 20;

pub(crate) fn block_on<T>(work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    pollster::block_on(work)
}

/// Does the host's `chore` on other threads, while this one feeds the device.
pub(crate) async fn alongside(
    chore: impl FnOnce() + Send,
    feeding: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| chore());
        block_on(feeding)
    })
}

/// Work in a queue. It has no index if the queue refused it.
pub(crate) struct Submission(Option<wgpu::SubmissionIndex>);

impl Submission {
    pub fn new(queue: &wgpu::Queue, commands: wgpu::CommandBuffer) -> Self {
        Self(queue.submit([commands]))
    }

    pub async fn finish(self, device: &wgpu::Device) -> Result<(), Error> {
        self.0.as_ref().ok_or_else(|| Error::Device("the device was lost, or refused a submission".to_owned()))?;
        poll(device, self.0, None)
    }

    /// Sees to it that its callbacks run. None does until the device is polled, and the application may never do that.
    pub fn watch(self, device: wgpu::Device, on_failure: impl FnOnce(Error) + Send + 'static) {
        std::thread::spawn(move || block_on(self.finish(&device)).map_err(on_failure));
    }
}

/// Lets the queue empty, since a loss is reported only then.
pub(crate) fn settle(device: &wgpu::Device) {
    let _ = poll(device, None, Some(Duration::from_secs(10)));
}

/// Dropping it is enough.
pub(crate) fn free(_: &wgpu::Buffer) {}

fn poll(device: &wgpu::Device, until: Option<wgpu::SubmissionIndex>, timeout: Option<Duration>) -> Result<(), Error> {
    // wgpu panics if the device is lost while it waits.
    match catch_unwind(AssertUnwindSafe(|| device.poll(wgpu::PollType::Wait { submission_index: until, timeout }))) {
        Ok(status) => status.map(drop).map_err(|error| Error::Device(error.to_string())),
        Err(_) => Err(Error::Device("the device was lost".to_owned())),
    }
}
