//! A denoiser's own threads.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::status::{Failure, Outcome, PLANISH_INTERNAL_ERROR};

/// Unlike rayon's own, they have ended once they are dropped, so that the library can then be unloaded.
pub(crate) struct Threads {
    pool: Option<ThreadPool>,
    handles: Vec<std::thread::JoinHandle<()>>,
}

impl Threads {
    pub fn new(count: usize) -> Outcome<Self> {
        let mut threads = Self { pool: None, handles: Vec::new() };
        let spawn = |thread: rayon::ThreadBuilder| {
            threads.handles.push(std::thread::Builder::new().name("planish".into()).spawn(|| thread.run())?);
            Ok(())
        };
        let pool = ThreadPoolBuilder::new().num_threads(count).spawn_handler(spawn).build();
        threads.pool =
            Some(pool.map_err(|error| Failure(PLANISH_INTERNAL_ERROR, format!("cannot start a thread: {error}")))?);
        Ok(threads)
    }

    pub fn pool(&self) -> &ThreadPool {
        self.pool.as_ref().expect("it is taken only by `drop`")
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.pool = None;
        self.handles.drain(..).for_each(|thread| _ = thread.join());
    }
}
