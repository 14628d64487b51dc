//! Hidden folders that go when their run ends or, after a kill, when the next one starts.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, SystemTime};

use crate::sync::lock;

const PREFIX: &str = ".planish-scratch-";
/// The run holds a lock on this file, which the system lets go of however it ends. The file names the run's host.
const LOCK: &str = "lock";
/// Some network file systems show a lock only to the host that holds it, so the run also touches the file this often.
const HEARTBEAT: Duration = Duration::from_secs(60);
/// Long enough for clocks that disagree, and for a server that was away.
const STALE: Duration = Duration::from_secs(3600);

/// This process's folders.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

#[derive(Debug)]
pub(super) struct Folder {
    pub path: PathBuf,
    /// The thread holds the lock until the sender is dropped, and then hands it back.
    heart: Option<(Sender<()>, JoinHandle<File>)>,
}

impl Folder {
    pub fn create(parent: &Path) -> io::Result<Self> {
        Self::beating(parent, HEARTBEAT)
    }

    fn beating(parent: &Path, interval: Duration) -> io::Result<Self> {
        let mut live = lock(&LIVE);
        // Not private, as a temporary folder would be: a cluster's workers may run as other users.
        let made = tempfile::Builder::new()
            .prefix(PREFIX)
            .disable_cleanup(true)
            .make_in(std::path::absolute(parent)?, |path| fs::create_dir(path))?;
        live.push(made.path().into());
        drop(live);
        let mut folder = Self { path: made.path().into(), heart: None };
        let draft = folder.path.join(LOCK).with_extension("new");
        let mut file = File::create(&draft)?;
        file.write_all(host().as_bytes())?;
        // Where there are no locks, no other run can take one either, and so none clears this folder.
        let _ = file.try_lock();
        fs::rename(draft, folder.path.join(LOCK))?;
        let (stop, stopped) = mpsc::channel();
        let beat = move || {
            while stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                let _ = file.set_modified(SystemTime::now());
            }
            file
        };
        folder.heart = Some((stop, thread::Builder::new().stack_size(1 << 17).spawn(beat)?));
        Ok(folder)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let held = self.heart.take().and_then(|(stop, thread)| {
            drop(stop);
            thread.join().ok()
        });
        let mut live = lock(&LIVE);
        remove(&self.path, held);
        live.retain(|path| *path != self.path);
    }
}

/// Removes the scratch data of this process, which is about to end. No run gets further than that while the guard lives.
pub fn abandon() -> impl Sized {
    // Not for ever, as the holder may be the caller.
    let try_later = |_| LIVE.try_lock().inspect_err(|_| thread::sleep(Duration::from_millis(10))).ok();
    (0..2000).find_map(try_later).inspect(|live| live.iter().for_each(|path| remove(path, None)))
}

/// Makes [`abandon`] wait.
pub(super) fn hold() -> MutexGuard<'static, Vec<PathBuf>> {
    lock(&LIVE)
}

/// Names alone repeat among containers and cloned machines.
fn host() -> String {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    format!("{}\n{boot}", sysinfo::System::host_name().unwrap_or_default())
}

/// The lock goes last, so that a kill meanwhile leaves a folder that is still known to be dead.
fn remove(folder: &Path, lock: Option<File>) {
    // Under another name, tasks that are still running can add nothing to it.
    let renamed = folder.with_extension("gone");
    let folder = if fs::rename(folder, &renamed).is_ok() { &renamed } else { folder };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(|entry| entry.file_name() != LOCK) {
        let _ = fs::remove_dir_all(entry.path()).or_else(|_| fs::remove_file(entry.path()));
    }
    drop(lock);
    let _ = fs::remove_dir_all(folder);
}

/// Clears what killed runs have left in a folder.
pub(super) fn sweep(parent: &Path) {
    let is_stale = |found: io::Result<fs::Metadata>| {
        found.and_then(|found| found.modified()).is_ok_and(|time| time.elapsed().is_ok_and(|age| age > STALE))
    };
    let is_ours = |lock: &File| {
        let mut name = String::new();
        lock.take(1 << 10).read_to_string(&mut name).is_ok() && name == host()
    };
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if !entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            || !entry.file_type().is_ok_and(|kind| kind.is_dir())
        {
            continue;
        }
        match File::options().read(true).write(true).open(entry.path().join(LOCK)) {
            Ok(lock) if lock.try_lock().is_ok() && (is_ours(&lock) || is_stale(lock.metadata())) => {
                remove(&entry.path(), Some(lock));
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound && is_stale(entry.metadata()) => {
                remove(&entry.path(), None);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_live_folder_keeps_its_lock_fresh() {
        let parent = tempfile::tempdir().unwrap();
        let folder = Folder::beating(parent.path(), Duration::from_millis(1)).unwrap();
        let lock = File::options().write(true).open(folder.path.join(LOCK)).unwrap();
        lock.set_modified(SystemTime::now() - 2 * STALE).unwrap();
        let is_fresh = |_| {
            thread::sleep(Duration::from_millis(10));
            !lock.metadata().unwrap().modified().unwrap().elapsed().is_ok_and(|age| age > STALE)
        };
        assert!((0..3000).any(is_fresh));
    }
}
