//! Which glTF files in a folder use a buffer, so that no other's is replaced.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::common::gzip;
use super::common::home::Home;
use super::formats::Format;
use super::formats::gltf::skim::Skimmed;

/// For each buffer, the names of the files that have been seen to use it.
type Users = HashMap<PathBuf, BTreeSet<PathBuf>>;

/// The outputs of one run share this, so that a folder is searched once and not for each of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct BufferUsers(Arc<Mutex<HashMap<PathBuf, Users>>>);

impl BufferUsers {
    /// Whether `model`, and no other `.gltf` in its folder, uses a buffer.
    pub(super) fn is_only_user(&self, home: &Home, model: &Path, buffer: &PathBuf) -> bool {
        let uses_it = |model: &Path| buffers_of(model, home).contains(buffer);
        let Some(folder) = home.folder().filter(|_| uses_it(model)) else { return false };
        let mut folders = self.folders();
        let users = folders.entry(folder.into()).or_insert_with(|| {
            let mut users = Users::new();
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            entries.for_each(|entry| add(&mut users, entry.file_name().as_ref(), home));
            users
        });
        !users.get(buffer).into_iter().flatten().any(|other| other != model && uses_it(other))
    }

    /// Takes note of a file that has been written.
    pub(crate) fn note(&self, output: &Path) {
        let (home, mut folders) = (Home::of(output), self.folders());
        if let Some((users, name)) = home.folder().and_then(|folder| folders.get_mut(folder)).zip(output.file_name()) {
            add(users, name.as_ref(), &home);
        }
    }

    fn folders(&self) -> MutexGuard<'_, HashMap<PathBuf, Users>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn add(users: &mut Users, model: &Path, home: &Home) {
    if Format::from_path(model) == Some(Format::Gltf) {
        buffers_of(model, home)
            .into_iter()
            .for_each(|buffer| _ = users.entry(buffer).or_default().insert(model.into()));
    }
}

/// As [`Home::identify`] gives them.
fn buffers_of(model: &Path, home: &Home) -> Vec<PathBuf> {
    let Ok(content) = home.open(model) else { return Vec::new() };
    let skimmed = content.reader().and_then(gzip::unpacked).ok().and_then(Skimmed::read);
    skimmed.unwrap_or_default().buffer_files(home).iter().filter_map(|name| home.identify(name)).collect()
}
