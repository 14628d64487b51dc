//! On WebGPU, which polls its devices itself and answers only through the event loop.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use futures_channel::oneshot;
pub(crate) use web_time::Instant;

use crate::Error;

/// The bytes that one submission may move: some 100 ms on an integrated GPU. A browser may take that long to notice
/// that one is done.
pub(crate) const SLICE_BYTES: u64 = 2 << 30;

/// Work on the CPU is done at its first poll. To wait for any other would hang.
pub(crate) fn block_on<T>(work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    match pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(outcome) => outcome,
        Poll::Pending => Err(Error::Device("a browser cannot block on it; call the `_async` form".to_owned())),
    }
}

/// Does the host's `chore` while the device works on the last of what it was fed.
pub(crate) async fn alongside(
    chore: impl FnOnce() + Send,
    feeding: impl Future<Output = Result<(), Error>>,
) -> Result<(), Error> {
    feeding.await.map(|()| chore())
}

/// Work in a queue.
pub(crate) struct Submission(oneshot::Receiver<()>);

impl Submission {
    pub fn new(queue: &wgpu::Queue, commands: wgpu::CommandBuffer) -> Self {
        let (sender, done) = oneshot::channel();
        queue.submit([commands]);
        queue.on_submitted_work_done(move || _ = sender.send(()));
        Self(done)
    }

    pub async fn finish(self, _: &wgpu::Device) -> Result<(), Error> {
        self.0.await.map_err(|_| Error::Device("a submission was abandoned".to_owned()))
    }

    pub fn watch(self, _: wgpu::Device, _: impl FnOnce(Error) + Send + 'static) {}
}

pub(crate) fn settle(_: &wgpu::Device) {}

/// A dropped buffer would wait for the garbage collector, which does not know its size.
pub(crate) fn free(buffer: &wgpu::Buffer) {
    buffer.destroy();
}
