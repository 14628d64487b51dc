//! The content of a file that goes beside an output. A copy is streamed, as textures may not fit in memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

pub(crate) enum Payload {
    Bytes(Vec<u8>),
    /// A file, and its length.
    Copy(PathBuf, u64),
}

impl From<Vec<u8>> for Payload {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

impl Payload {
    pub(crate) fn of_file(path: &Path) -> io::Result<Self> {
        // A pipe or a device might never end, and nor might a file of the kernel's that claims to be empty.
        match path.metadata()? {
            found if !found.is_file() => Err(io::Error::other("it is not a regular file")),
            found if found.len() == 0 => Ok(Self::Bytes(Vec::new())),
            found => File::open(path).map(|_| Self::Copy(path.into(), found.len())),
        }
    }

    fn len(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Copy(_, len) => *len,
        }
    }

    pub(crate) fn reader(&self) -> io::Result<Box<dyn BufRead + '_>> {
        Ok(match self {
            Self::Bytes(bytes) => Box::new(&bytes[..]),
            Self::Copy(path, len) => Box::new(BufReader::with_capacity(1 << 16, File::open(path)?.take(*len))),
        })
    }

    pub(crate) fn into_bytes(self) -> io::Result<Vec<u8>> {
        match self {
            Self::Bytes(bytes) => Ok(bytes),
            Self::Copy(path, _) => std::fs::read(path),
        }
    }

    /// False if either cannot be read.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        let compare = || {
            let (mut ours, mut theirs) = (self.reader()?, other.reader()?);
            loop {
                let (a, b) = (ours.fill_buf()?, theirs.fill_buf()?);
                let len = a.len().min(b.len());
                if len == 0 || a[..len] != b[..len] {
                    return io::Result::Ok(a.is_empty() && b.is_empty());
                }
                ours.consume(len);
                theirs.consume(len);
            }
        };
        self.len() == other.len() && compare().unwrap_or(false)
    }

    pub(crate) fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Bytes(bytes) => out.write_all(bytes),
            Self::Copy(_, len) if io::copy(&mut self.reader()?, out)? == *len => Ok(()),
            Self::Copy(path, _) => Err(io::Error::other(format!("{} has changed during the run", path.display()))),
        }
    }
}
