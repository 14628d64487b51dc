//! Loads the bytes of a file or a stream, unless their start or a limit shows that they are junk.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::error::{FileError, Parsed};
use super::gzip::{self, Unpacker};
use super::limits::{Guard, MIB, START};
use crate::pages::fallibly;

/// Enough to recognise nearly any good file.
const GLANCE: usize = 1 << 16;

/// Given the start of a long file, and its length if that is known, refuses it or says how to watch the rest.
pub(crate) type Judge<'a> = &'a dyn Fn(&[u8], Option<u64>) -> Parsed<Guard>;

enum Fault {
    System(io::Error),
    Content(String),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::InvalidData { Self::Content(error.to_string()) } else { Self::System(error) }
    }
}

impl Fault {
    fn in_file(self, path: &Path) -> FileError {
        match self {
            Self::System(cause) => FileError::Read { path: path.into(), cause },
            Self::Content(cause) => FileError::invalid(path, cause),
        }
    }
}

/// The whole content of a file or a pipe, unpacked if it is gzip.
pub(crate) fn load(path: &Path, judge: Judge) -> Result<Vec<u8>, FileError> {
    let read = || {
        if path.is_dir() {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder").into());
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::FileTypeExt;
            if metadata.file_type().is_char_device() || metadata.file_type().is_block_device() {
                return Err(io::Error::other("it is a device").into());
            }
        }
        read(&mut &file, metadata.is_file().then_some((&file, metadata.len())), judge)
    };
    read().map_err(|fault| fault.in_file(path))
}

/// [`load`] for a stream that errors call `name`.
pub(crate) fn load_stream(name: &Path, stream: &mut dyn Read, judge: Judge) -> Result<Vec<u8>, FileError> {
    read(stream, None, judge).map_err(|fault| fault.in_file(name))
}

/// `file` is the regular file behind the stream, and its length.
fn read(stream: &mut dyn Read, file: Option<(&File, u64)>, judge: Judge) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    fill(&mut bytes, stream, GLANCE)?;
    if bytes.starts_with(gzip::SIGNATURE) {
        return read_rest(Vec::new(), &mut Unpacker::new(bytes.chain(stream)), None, judge);
    }
    read_rest(bytes, stream, file, judge)
}

fn read_rest(
    mut bytes: Vec<u8>,
    stream: &mut dyn Read,
    file: Option<(&File, u64)>,
    judge: Judge,
) -> Result<Vec<u8>, Fault> {
    // A short file goes to its parser unjudged, since that can say better what is wrong with it.
    if !fill(&mut bytes, stream, GLANCE)? {
        return Ok(bytes);
    }
    let len = file.map(|(_, len)| len);
    let mut guard = match judge(&bytes, len) {
        Ok(guard) => guard,
        Err(_) if !fill(&mut bytes, stream, START)? => return Ok(bytes),
        Err(_) => judge(&bytes, len).map_err(|error| Fault::Content(error.describe(&bytes)))?,
    };
    #[cfg(unix)]
    if let Some((file, len)) = file.filter(|&(_, len)| len > MIB as u64) {
        drop(bytes);
        return read_in_parallel(file, len, guard);
    }
    let more = (len.unwrap_or(0) as usize + 1).saturating_sub(bytes.len());
    fallibly(|| bytes.try_reserve_exact(more)).map_err(io::Error::from)?;
    let mut checked = 0;
    loop {
        let wanted = bytes.len() + MIB;
        let goes_on = fill(&mut bytes, stream, wanted)?;
        guard.check(&bytes, checked).map_err(|error| Fault::Content(error.describe(&bytes)))?;
        checked = bytes.len();
        if !goes_on {
            bytes.shrink_to_fit();
            return Ok(bytes);
        }
    }
}

/// Reads until there are `len` bytes. False if the stream ends before.
fn fill(bytes: &mut Vec<u8>, stream: &mut dyn Read, len: usize) -> io::Result<bool> {
    let more = len.saturating_sub(bytes.len());
    fallibly(|| stream.take(more as u64).read_to_end(bytes))?;
    Ok(bytes.len() >= len)
}

/// Mapping the file would be as fast, but would crash the process if another one shortened it.
#[cfg(unix)]
fn read_in_parallel(file: &File, len: u64, mut guard: Guard) -> Result<Vec<u8>, Fault> {
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    const PIECE: usize = 2 * MIB;
    // The zeros take no memory until they are overwritten.
    let bytes = usize::try_from(len).ok().and_then(|len| fallibly(|| bytemuck::try_zeroed_vec(len)).ok());
    let mut bytes: Vec<u8> = bytes.ok_or(io::Error::from(io::ErrorKind::OutOfMemory))?;
    crate::pages::prefer_huge_pages(&mut bytes);
    let mut wave = 0..0;
    while wave.end < bytes.len() {
        wave = wave.end..if guard.watches_content() { bytes.len().min(wave.end + 4 * PIECE) } else { bytes.len() };
        let pieces = bytes[wave.clone()].par_chunks_mut(PIECE).enumerate();
        pieces.try_for_each(|(i, piece)| file.read_exact_at(piece, (wave.start + i * PIECE) as u64))?;
        guard.check(&bytes[..wave.end], wave.start).map_err(|error| Fault::Content(error.describe(&bytes)))?;
    }
    Ok(bytes)
}
