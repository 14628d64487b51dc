//! Output that is written whole or not at all.

#[cfg(windows)]
mod access_list;
pub(crate) mod closing;
#[cfg(target_os = "linux")]
mod unnamed;

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::common::error::FileError;
use closing::{check_len, close, close_stream, sync};

/// A file that appears, or replaces an existing one, only when it is committed.
///
/// Until then an error, a full disk or the end of the process leaves the path as it was. A replaced file keeps its
/// permissions, and a symbolic link is written through. A device or a pipe is simply written to. Writes are not
/// buffered.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("normals.txt");
/// let mut file = planish::files::AtomicFile::create(&path)?;
/// file.write_all(b"0 0 1\n")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"0 0 1\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    /// Where the path's links lead.
    target: PathBuf,
    pending: Pending,
}

#[derive(Debug)]
enum Pending {
    Stream(File),
    StandardOutput,
    /// Has no name until it is committed, so not even a kill leaves it behind.
    #[cfg(target_os = "linux")]
    Unnamed(File),
    /// Made at the first write, so that a process that dies before then leaves nothing behind.
    Named(Option<NamedTempFile>),
}

impl AtomicFile {
    /// Prepares to write `path`.
    ///
    /// # Errors
    ///
    /// If the path is a folder or a read-only file, or its folder is missing or cannot be written to.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let (target, pending) = open(path).map_err(|cause| FileError::Write { path: path.into(), cause })?;
        Ok(Self { path: path.into(), target, pending })
    }

    /// The process's standard output, which errors call by that name.
    #[cfg_attr(not(feature = "large"), expect(dead_code, reason = "only the command writes there"))]
    pub(crate) fn standard_output() -> Self {
        Self { path: "standard output".into(), target: PathBuf::new(), pending: Pending::StandardOutput }
    }

    /// The path that was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the file in place.
    ///
    /// # Errors
    ///
    /// If the system refuses; the path is then as it was.
    pub fn commit(mut self) -> Result<(), FileError> {
        let path = std::mem::take(&mut self.path);
        self.put_in_place().map_err(|cause| FileError::Write { path, cause })
    }

    /// Commits with the content of a file that is complete: by giving it this name, or else by copying it.
    #[cfg(feature = "large")]
    pub(crate) fn commit_from(mut self, complete: &Path) -> Result<(), FileError> {
        let mut adopt = || {
            let mut file = OpenOptions::new().read(true).write(true).open(complete)?;
            if !self.is_stream() {
                inherit(&file, &self.target);
                #[cfg(windows)]
                let _ = access_list::copy(&self.target, complete);
                match fs::rename(complete, &self.target) {
                    Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {}
                    renamed => return renamed.map(|()| true),
                }
            }
            check_len(io::copy(&mut file, &mut self)?, file.metadata()?.len())?;
            // What it replaces may be the input.
            if self.is_stream() { Ok(false) } else { self.sync().map(|()| false) }
        };
        match adopt() {
            Ok(true) => Ok(()),
            Ok(false) => self.commit(),
            Err(cause) => Err(FileError::Write { path: self.path, cause }),
        }
    }

    pub(crate) fn is_stream(&self) -> bool {
        matches!(self.pending, Pending::Stream(_) | Pending::StandardOutput)
    }

    pub(super) fn replaces(&self, input: &Path) -> bool {
        !self.is_stream() && matches!((input.canonicalize(), self.target.canonicalize()), (Ok(a), Ok(b)) if a == b)
    }

    /// Waits for the disk. Where an input is replaced, a power cut could otherwise take the only copy.
    pub(super) fn sync(&mut self) -> io::Result<()> {
        sync(self.file()?)
    }

    fn file(&mut self) -> io::Result<&mut File> {
        Ok(match &mut self.pending {
            Pending::Stream(file) => file,
            Pending::StandardOutput => return Err(io::ErrorKind::Unsupported.into()),
            #[cfg(target_os = "linux")]
            Pending::Unnamed(file) => file,
            Pending::Named(Some(file)) => file.as_file_mut(),
            Pending::Named(none) => none.insert(named_beside(&self.target)?).as_file_mut(),
        })
    }

    fn put_in_place(mut self) -> io::Result<()> {
        if self.is_stream() {
            self.flush()?;
        } else {
            let target = self.target.clone();
            inherit(self.file()?, &target);
        }
        match self.pending {
            #[cfg(target_os = "linux")]
            Pending::Unnamed(written) => {
                // It lasts only while it is open.
                let file = written.try_clone()?;
                let len = close(written)?;
                check_len(file.metadata()?.len(), len)?;
                match unnamed::link(&file, &self.target) {
                    // A link cannot replace a file, so the new one has another name for an instant.
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                        let named =
                            temporary_name().make_in(folder_of(&self.target), |name| unnamed::link(&file, name))?;
                        rename(named.into_temp_path(), &self.target)
                    }
                    linked => linked,
                }
            }
            Pending::Named(Some(file)) => {
                let (file, name) = file.into_parts();
                let len = close(file)?;
                check_len(fs::metadata(&name)?.len(), len)?;
                // As above, this does not stop the write: there may be no file to replace, or no lists.
                #[cfg(windows)]
                let _ = access_list::copy(&self.target, &name);
                rename(name, &self.target)
            }
            Pending::Stream(file) => close_stream(file),
            // The shell may have opened a file for it, which reports at the close of any copy of its descriptor.
            #[cfg(unix)]
            Pending::StandardOutput => {
                close_stream(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into())
            }
            _ => Ok(()),
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Pending::StandardOutput = self.pending { io::stdout().write(bytes) } else { self.file()?.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Pending::StandardOutput = self.pending { io::stdout().flush() } else { self.file()?.flush() }
    }
}

/// Gives a file the owner and the permissions of the one that it will replace.
fn inherit(file: &File, target: &Path) {
    let Ok(replaced) = fs::metadata(target) else { return };
    // Only root may give a file away, and some file systems have no permissions: neither should stop the write.
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(replaced.gid()));
        let _ = fchown(file, Some(replaced.uid()), None);
    }
    let _ = file.set_permissions(replaced.permissions());
}

fn open(path: &Path) -> io::Result<(PathBuf, Pending)> {
    let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none();
    if names_a_folder || path.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
    }
    // Looking for such a file may merely fail to find it, which would put off the error until the rename.
    if cfg!(windows) && path.file_name().is_some_and(|name| name.to_string_lossy().encode_utf16().count() > 255) {
        return Err(io::Error::new(io::ErrorKind::InvalidFilename, "its name is too long"));
    }
    // These may lead to a regular file, but one that the shell holds open.
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|p| path.starts_with(p));
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() || is_descriptor => {
            let stream = OpenOptions::new().write(true).append(is_descriptor).open(path)?;
            return Ok((path.into(), Pending::Stream(stream)));
        }
        // Renaming would replace a file that its owner has protected.
        Ok(_) => _ = OpenOptions::new().write(true).open(path)?,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    // A loop of links has failed above. The last link may dangle, which `canonicalize` would refuse.
    let mut target = std::path::absolute(path)?;
    while let Ok(link) = fs::read_link(&target) {
        target = folder_of(&target).join(link);
    }
    if !folder_of(&target).is_dir() {
        return Err(io::Error::new(io::ErrorKind::NotFound, "its folder does not exist"));
    }
    #[cfg(target_os = "linux")]
    if let Some(file) = unnamed::create(folder_of(&target)) {
        return Ok((target, Pending::Unnamed(file)));
    }
    named_beside(&target)?;
    Ok((target, Pending::Named(None)))
}

/// Not tempfile's `persist`, which omits the prefix that Windows needs on a path of 260 characters or more.
fn rename(mut temporary: TempPath, target: &Path) -> io::Result<()> {
    fs::rename(&temporary, target)?;
    temporary.disable_cleanup(true);
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn temporary_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".planish-").suffix(".tmp");
    builder
}

/// Opened like any new file, where a temporary one would be private to its owner.
fn named_beside(target: &Path) -> io::Result<NamedTempFile> {
    temporary_name().make_in(folder_of(target), |name| File::create_new(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The way that systems other than Linux take.
    #[test]
    fn a_named_temporary_file_appears_late_and_never_stays() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        fs::write(&path, "old").unwrap();
        let entries = || fs::read_dir(folder.path()).unwrap().count();
        for (commit, expected) in [(false, "old"), (true, "new")] {
            let mut file = AtomicFile { path: path.clone(), target: path.clone(), pending: Pending::Named(None) };
            assert_eq!(entries(), 1);
            file.write_all(b"new").unwrap();
            assert_eq!(entries(), 2);
            if commit {
                file.commit().unwrap()
            } else {
                drop(file)
            }
            assert_eq!((entries(), fs::read_to_string(&path).unwrap().as_str()), (1, expected));
        }
    }
}
