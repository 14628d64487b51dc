//! The folder in which a mesh's buffers, materials and images are looked for. All reading of those goes through here.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::payload::Payload;

#[derive(Clone, Default)]
pub(crate) enum Home {
    /// A stream has none.
    #[default]
    Nowhere,
    Folder(PathBuf),
    /// Files in memory, by their paths.
    Given(Arc<BTreeMap<PathBuf, Vec<u8>>>),
}

impl Home {
    pub(crate) fn of(mesh: &Path) -> Self {
        let folder = |folder: &Path| if folder.as_os_str().is_empty() { ".".into() } else { folder.into() };
        mesh.parent().map(folder).map_or(Self::Nowhere, Self::Folder)
    }

    pub(crate) fn among(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> Self {
        Self::Given(Arc::new(
            files.into_iter().filter_map(|(name, file)| Some((within_folder(&name)?, file))).collect(),
        ))
    }

    pub(crate) fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) = self { Some(folder) } else { None }
    }

    fn given(&self, name: &Path) -> Option<(&PathBuf, &Vec<u8>)> {
        let Self::Given(files) = self else { return None };
        // A browser gives files without their folders.
        within_folder(name)
            .and_then(|name| files.get_key_value(&name))
            .or_else(|| files.get_key_value(Path::new(name.file_name()?)))
    }

    pub(crate) fn has(&self, name: &Path) -> bool {
        self.given(name).is_some() || self.folder().is_some_and(|folder| folder.join(name).is_file())
    }

    /// The same for all names of one file, if it exists.
    pub(crate) fn identify(&self, name: &Path) -> Option<PathBuf> {
        self.given(name).map(|(name, _)| name.clone()).or_else(|| self.folder()?.join(name).canonicalize().ok())
    }

    /// Whether a file lies in the folder or below it, wherever `..` and symbolic links lead.
    pub(crate) fn contains(&self, name: &Path) -> bool {
        let place = || Some((self.identify(name)?, self.folder()?.canonicalize().ok()?));
        within_folder(name).is_some() && place().is_none_or(|(file, folder)| file.starts_with(folder))
    }

    pub(crate) fn open(&self, name: &Path) -> io::Result<Payload> {
        let missing = |cause| io::Error::new(io::ErrorKind::NotFound, cause);
        match self {
            Self::Nowhere => Err(missing("a stream has no folder: use a GLB, which holds everything")),
            Self::Folder(folder) => Payload::of_file(&folder.join(name)),
            Self::Given(_) => {
                let content = self.given(name).map(|(_, content)| content.clone().into());
                content.ok_or_else(|| missing("it was not given together with the mesh"))
            }
        }
    }

    pub(crate) fn read(&self, name: &Path) -> io::Result<Vec<u8>> {
        self.open(name)?.into_bytes()
    }
}

/// The path that a name in a file stands for. It may be quoted, or come from Windows.
pub(crate) fn path_of(name: &[u8]) -> PathBuf {
    let unquoted = name.iter().filter(|&&byte| byte != b'"');
    let name: Vec<u8> = unquoted.map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(name).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&name).into_owned().into();
}

/// A relative path as a file names it, with `/` on every system.
pub(crate) fn name_of(path: &Path) -> Vec<u8> {
    path.iter().map(|part| part.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/')
}

/// The path without `.` and `..`, unless it is absolute or leaves the folder that it starts in.
pub(crate) fn within_folder(path: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => plain.push(name),
            Component::CurDir => {}
            Component::ParentDir if plain.pop() => {}
            _ => return None,
        }
    }
    Some(plain)
}
