//! The files that go beside an output: buffers, material files and images.
//!
//! None is written outside the output's folder, or over a file that anything but the replaced output may need.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::atomic::AtomicFile;
use super::buffer_users::BufferUsers;
use super::common::error::FileError;
use super::common::gzip;
use super::common::home::{Home, within_folder};
use super::common::payload::Payload;
use crate::warning::Warning;

/// They are only collected until the output is complete. The default is a stream's, which has no folder for them.
#[derive(Default)]
pub(crate) struct Companions {
    /// About the links to them.
    pub(super) warnings: Vec<Warning>,
    pub(super) home: Home,
    /// The output's name in that folder.
    output: PathBuf,
    /// The input's own files, as [`Home::identify`] gives them.
    protected: Vec<PathBuf>,
    copies_textures: bool,
    users: BufferUsers,
    /// Names that other outputs of the run are going to have.
    pub(super) taken: Vec<PathBuf>,
    files: BTreeMap<PathBuf, (Payload, Slot)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Free,
    /// The very same content is there already.
    Filled,
    /// A buffer of the file that the output replaces.
    Outdated,
}

impl Companions {
    pub(super) fn warn(&mut self, warning: Warning) {
        const MOST: usize = 100;
        if self.warnings.len() < MOST {
            Warning::merge(&mut self.warnings, [warning]);
        }
    }

    /// The warnings of writing a file, and then those about its links.
    pub(super) fn after(&mut self, lines: Vec<String>) -> Vec<Warning> {
        lines.into_iter().map(Warning::File).chain(self.warnings.drain(..)).collect()
    }

    pub(super) fn beside(output: &Path, protected: Vec<PathBuf>, copies_textures: bool, users: BufferUsers) -> Self {
        let (home, output) = (Home::of(output), output.file_name().unwrap_or_default().into());
        Self { home, output, protected, copies_textures, users, ..Self::default() }
    }

    pub(super) fn has_folder(&self) -> bool {
        self.home.folder().is_some()
    }

    pub(super) fn copies_textures(&self) -> bool {
        self.copies_textures
    }

    /// Returns the file's name: the `wanted` one if it can be had, or else the output's with `ending` for an extension.
    pub(super) fn add(&mut self, wanted: Option<&Path>, ending: &str, content: Payload) -> PathBuf {
        let folder = wanted.map(|wanted| self.folder_for(wanted)).unwrap_or_default();
        let stem = gzip::inner_name(&self.output).unwrap_or(&self.output).file_stem().unwrap_or_default().display();
        let made_up = (1..).map(|number| match number {
            1 => format!("{stem}{ending}"),
            _ => format!("{stem}-{number}{ending}"),
        });
        // OBJ cannot name a file with blanks or a `#` in a way that all programs read.
        let is_unsafe = |letter: char| letter.is_whitespace() || letter.is_control() || "#\"\\".contains(letter);
        let wanted = wanted.and_then(Path::file_name).filter(|name| !name.as_encoded_bytes().starts_with(b"."));
        let names = wanted.map(Into::into).into_iter().chain(made_up.map(|name| name.replace(is_unsafe, "_").into()));
        let mut slots =
            names.map(|name: PathBuf| folder.join(name)).filter_map(|name| Some((self.slot(&name, &content)?, name)));
        let (slot, name) = slots.next().expect("the names never end");
        self.files.entry(name.clone()).or_insert((content, slot));
        name
    }

    /// The subfolder that a file of this name goes in: its own, unless that is outside, hidden or behind a link.
    pub(super) fn folder_for(&self, name: &Path) -> PathBuf {
        let is_plain = |folder: &Path| {
            let is_hidden = folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            folder.as_os_str().is_empty()
                || !is_hidden && self.path(folder).symlink_metadata().map_or(true, |found| found.is_dir())
        };
        let folder = within_folder(name).and_then(|name| Some(name.parent()?.to_owned()));
        folder.filter(|folder| folder.ancestors().all(is_plain)).unwrap_or_default()
    }

    fn path(&self, name: &Path) -> PathBuf {
        self.home.folder().unwrap_or(Path::new("")).join(name)
    }

    fn slot(&self, name: &Path, content: &Payload) -> Option<Slot> {
        if let Some((planned, slot)) = self.files.get(name) {
            return planned.equals(content).then_some(*slot);
        }
        if name == self.output || self.taken.iter().any(|taken| taken == name) {
            return None;
        }
        let Ok(found) = self.path(name).symlink_metadata() else { return Some(Slot::Free) };
        if self.holds(name, content) {
            return Some(Slot::Filled);
        }
        (found.is_file() && self.is_outdated(name)).then_some(Slot::Outdated)
    }

    pub(super) fn holds(&self, name: &Path, content: &Payload) -> bool {
        self.home.open(name).is_ok_and(|found| found.equals(content))
    }

    /// Whether it is a buffer of the file that the output replaces, and of no other glTF in the folder.
    fn is_outdated(&self, name: &Path) -> bool {
        let file = self.home.identify(name).filter(|file| !self.protected.contains(file));
        file.is_some_and(|file| self.users.is_only_user(&self.home, &self.output, &file))
    }

    /// The name and the content of each file that is yet to be written.
    #[cfg(feature = "large")]
    pub(super) fn into_unwritten(self) -> impl Iterator<Item = (PathBuf, Payload)> {
        self.files.into_iter().filter(|(_, file)| file.1 != Slot::Filled).map(|(name, file)| (name, file.0))
    }

    /// Puts all files in place. Nothing is replaced until all are written, and a failure takes the new ones away again.
    pub(super) fn commit_with(self, output: AtomicFile, must_sync: bool) -> Result<(), FileError> {
        let mut made = Vec::new();
        let commit = || {
            let mut replacements = Vec::new();
            for (name, (content, slot)) in self.files.iter().filter(|(_, file)| file.1 != Slot::Filled) {
                let path = self.path(name);
                let failed = |cause| FileError::Write { path: path.clone(), cause };
                path.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
                let mut file = AtomicFile::create(&path)?;
                content
                    .write_to(&mut file)
                    .and_then(|()| if must_sync { file.sync() } else { Ok(()) })
                    .map_err(failed)?;
                if *slot == Slot::Outdated {
                    replacements.push(file);
                } else {
                    file.commit()?;
                    made.push(path);
                }
            }
            replacements.into_iter().chain([output]).try_for_each(AtomicFile::commit)
        };
        commit().inspect_err(|_| made.iter().for_each(|path| drop(fs::remove_file(path))))?;
        self.users.note(&self.path(&self.output));
        Ok(())
    }
}
