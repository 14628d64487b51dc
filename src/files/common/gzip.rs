//! Gzip around a file of any format.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use super::limits::{EXPANSION, FREE_EXPANSION, LONGEST_LINE};

pub(crate) const SIGNATURE: &[u8] = b"\x1f\x8b\x08";

/// The path without its `.gz`, if it has one.
pub(crate) fn inner_name(path: &Path) -> Option<&Path> {
    path.extension().filter(|extension| extension.eq_ignore_ascii_case("gz")).and(path.file_stem()).map(Path::new)
}

/// What a stream holds, whether it is packed or not.
pub(crate) fn unpacked<'a>(mut stream: impl BufRead + 'a) -> io::Result<Box<dyn Read + 'a>> {
    Ok(if stream.fill_buf()?.starts_with(SIGNATURE) { Box::new(Unpacker::new(stream)) } else { Box::new(stream) })
}

/// Packs what `write` writes.
pub(crate) fn pack<T>(
    out: impl Write + Send,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<T>,
) -> io::Result<T> {
    let mut encoder = GzEncoder::new(out, Compression::default());
    let result = write(&mut encoder)?;
    encoder.finish().map(|_| result)
}

/// Unpacks a stream, and stops if it expands as no real file does. Faults of the data are `InvalidData`.
pub(crate) struct Unpacker<R> {
    /// Of the current member, unless the last has ended. `Take` counts down the packed bytes.
    decoder: Option<GzDecoder<io::Take<BufReader<R>>>>,
    /// Each stretch is judged alone, so that an honest start buys nothing for what follows.
    unpacked_in_stretch: usize,
}

impl<R: Read> Unpacker<R> {
    pub(crate) fn new(packed: R) -> Self {
        let packed = BufReader::with_capacity(1 << 15, packed).take(u64::MAX);
        Self { decoder: Some(GzDecoder::new(packed)), unpacked_in_stretch: 0 }
    }

    /// Goes on from member to member, and past the zeros with which tapes and some servers fill their last block.
    fn read_members(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let len = decoder.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let mut packed = self.decoder.take().expect("it has just been read").into_inner();
            let mut padding = 0;
            while let zeros @ 1.. = packed.fill_buf()?.iter().take_while(|&&byte| byte == 0).count()
                && padding < LONGEST_LINE
            {
                packed.consume(zeros);
                padding += zeros;
            }
            self.decoder = (!packed.fill_buf()?.is_empty()).then(|| GzDecoder::new(packed));
        }
        Ok(0)
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let invalid = |cause: String| io::Error::new(io::ErrorKind::InvalidData, cause);
        let len = self.read_members(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => invalid("the gzip data ends early: the file is truncated".into()),
            io::ErrorKind::InvalidInput => invalid(format!("the gzip data is damaged: {error}")),
            _ => error,
        })?;
        self.unpacked_in_stretch += len;
        if let Some(decoder) = self.decoder.as_mut().filter(|_| self.unpacked_in_stretch >= FREE_EXPANSION) {
            let packed = decoder.get_mut();
            if u64::MAX - packed.limit() < (self.unpacked_in_stretch / EXPANSION) as u64 {
                return Err(invalid(format!(
                    "the gzip data expands more than the limit of {EXPANSION} times: if you trust it, unpack it first"
                )));
            }
            packed.set_limit(u64::MAX);
            self.unpacked_in_stretch = 0;
        }
        Ok(len)
    }
}
