//! Gets a back end ready while the first file is read.

use std::env;
use std::path::{Path, PathBuf};

use crate::{Backend, Denoiser, Error, Options};

/// Few files take more than this for a face, so a device is seldom opened in vain.
const BYTES_PER_FACE: u64 = 60;

/// As [`Denoiser::new`], but with a pipeline cache, and compiled for `input` if that will run on a device.
///
/// # Errors
/// As [`Denoiser::new`].
pub fn set_up(
    backend: Backend,
    adapter: Option<&str>,
    options: &Options,
    input: Option<&Path>,
) -> Result<Denoiser, Error> {
    let denoiser = Denoiser::with_cache(backend, adapter, cache_folder())?;
    let faces = input.and_then(|input| input.metadata().ok()).map_or(0, |file| file.len() / BYTES_PER_FACE);
    denoiser.warm_up(options, faces.try_into().unwrap_or(usize::MAX));
    Ok(denoiser)
}

/// `PLANISH_CACHE`, where empty means none, or else a folder in the user's cache.
pub(super) fn cache_folder() -> Option<PathBuf> {
    if let Some(given) = env::var_os("PLANISH_CACHE") {
        return Some(PathBuf::from(given)).filter(|folder| !folder.as_os_str().is_empty());
    }
    let users = env::var_os(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" }).map(PathBuf::from);
    let users = users.filter(|folder| folder.is_absolute()).or_else(|| Some(env::home_dir()?.join(".cache")))?;
    Some(users.join("planish"))
}

/// The back end as far as it is known before the run: an adapter that is named is always used.
pub fn certain_backend(backend: Backend, adapter: Option<&str>) -> Backend {
    if backend == Backend::Auto && adapter.is_some() { Backend::Gpu } else { backend }
}

/// Starts one of rayon's threads, if the address space has room to spare. A thread that gets its stack but not the small
/// one for signals would abort the process.
///
/// # Errors
/// If there is no room, or the system has no more threads.
pub fn spawn_worker(worker: rayon::ThreadBuilder) -> std::io::Result<()> {
    const TWO_STACKS: usize = 4 << 20;
    let mut room = Vec::<u8>::new();
    crate::pages::fallibly(|| room.try_reserve_exact(TWO_STACKS))?;
    drop(std::hint::black_box(room));
    std::thread::Builder::new().spawn(|| worker.run()).map(drop)
}
