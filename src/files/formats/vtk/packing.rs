//! How VTK's XML stores binary data: behind a header of lengths, perhaps in compressed blocks, perhaps as base64.

use std::borrow::Cow;
use std::io::{self, Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use lzma_rust2::{XzOptions, XzReader, XzWriter};
use rayon::prelude::*;

use crate::files::common::limits::Allowance;
use crate::files::common::scalar::Scalar;

/// VTK's own size of a block.
const BLOCK: usize = 1 << 15;
/// For the dictionary that an LZMA stream may ask for, in KiB. The strongest preset takes half.
const LZMA_MEMORY: u32 = 1 << 17;
const TRUNCATED: &str = "it is shorter than its header says: the file may be truncated";

#[derive(Clone, Copy)]
pub(crate) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

#[derive(Clone, Copy)]
pub(crate) struct Packing {
    pub(crate) big_endian: bool,
    /// The type of the lengths.
    pub(crate) header: Scalar,
    pub(crate) compressor: Option<Compressor>,
}

impl Packing {
    /// The data at the start of `stored`, and how many bytes of that it takes.
    pub(super) fn unpack(
        self,
        stored: &[u8],
        is_base64: bool,
        allowance: &mut Allowance,
    ) -> Result<(Vec<u8>, usize), String> {
        let packed = if is_base64 {
            Cow::Owned(from_base64(stored).ok_or("its base64 is damaged")?)
        } else {
            Cow::Borrowed(stored)
        };
        let size = self.header.size();
        let length = |at: usize| {
            let field = at.checked_mul(size).and_then(|start| packed.get(start..)?.get(..size));
            field.map(|field| self.header.read(field, self.big_endian) as usize).ok_or(TRUNCATED)
        };
        let mut spend = |len: usize| allowance.spend(len).map_err(|error| error.describe(&[]));
        let taken = |end: usize| if is_base64 { stored.trim_ascii_end().len() } else { end };
        let Some(compressor) = self.compressor else {
            let data = length(0).and_then(|len| packed[size..].get(..len).ok_or(TRUNCATED))?;
            return spend(data.len()).map(|()| (data.to_vec(), taken(size + data.len())));
        };
        // The number of blocks, their size, that of the last unless it is full, and then each one's packed size.
        let (count, block, last) = (length(0)?, length(1)?, length(2)?);
        length(count.saturating_add(2))?;
        let (mut end, mut blocks) = ((3 + count) * size, Vec::new());
        for number in 0..count {
            let stream = packed[end..].get(..length(3 + number)?).ok_or(TRUNCATED)?;
            let len = if number + 1 == count && last > 0 { last } else { block };
            spend(len)?;
            blocks.push((stream, len));
            end += stream.len();
        }
        let unpacked: Option<Vec<Vec<u8>>> =
            blocks.into_par_iter().map(|(stream, len)| compressor.unpack(stream, len)).collect();
        Ok((unpacked.ok_or("its compressed data is damaged")?.concat(), taken(end)))
    }

    pub(crate) fn pack(self, data: &[u8], is_base64: bool) -> io::Result<Vec<u8>> {
        let header = |lengths: &[usize]| {
            let mut bytes = vec![0; lengths.len() * self.header.size()];
            let fields = bytes.chunks_mut(self.header.size());
            lengths.iter().zip(fields).for_each(|(&len, field)| self.header.write(len as f64, field, self.big_endian));
            bytes
        };
        // Only a compressed array has base64 of its own for the header.
        let parts = match self.compressor {
            None => vec![[&header(&[data.len()]), data].concat()],
            Some(compressor) => {
                let blocks: Vec<Vec<u8>> =
                    data.par_chunks(BLOCK).map(|block| compressor.pack(block)).collect::<io::Result<_>>()?;
                let lengths = [blocks.len(), BLOCK, data.len() % BLOCK].into_iter().chain(blocks.iter().map(Vec::len));
                vec![header(&lengths.collect::<Vec<_>>()), blocks.concat()]
            }
        };
        Ok(if is_base64 {
            parts.iter().map(|part| STANDARD.encode(part)).collect::<String>().into()
        } else {
            parts.concat()
        })
    }
}

impl Compressor {
    /// `None` unless it gives exactly `len` bytes.
    fn unpack(self, stream: &[u8], len: usize) -> Option<Vec<u8>> {
        let mut data = Vec::new();
        let mut read = |reader: &mut dyn Read| reader.take(len as u64 + 1).read_to_end(&mut data).ok();
        let found = match self {
            Self::Zlib => read(&mut ZlibDecoder::new(stream)),
            Self::Lzma => read(&mut XzReader::new_mem_limit(stream, false, LZMA_MEMORY)),
            Self::Lz4 => {
                data.resize(len, 0);
                lz4_flex::block::decompress_into(stream, &mut data).ok()
            }
        };
        (found == Some(len)).then_some(data)
    }

    /// At the fastest setting: coordinates hardly shrink at any.
    fn pack(self, data: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Self::Zlib => {
                let mut packer = ZlibEncoder::new(Vec::new(), Compression::new(2));
                packer.write_all(data).and_then(|()| packer.finish())
            }
            Self::Lzma => {
                let mut packer = XzWriter::new(Vec::new(), XzOptions::with_preset(0))?;
                packer.write_all(data).and_then(|()| packer.finish())
            }
            Self::Lz4 => {
                let mut stream = vec![0; lz4_flex::block::get_maximum_output_size(data.len())];
                let len = lz4_flex::block::compress_into(data, &mut stream)
                    .map_err(|error| io::Error::other(error.to_string()))?;
                stream.truncate(len);
                Ok(stream)
            }
        }
    }
}

/// Several runs may follow each other, each with its own padding, and lines may be broken.
fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    let (digits, mut bytes) =
        (text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<u8>>(), Vec::new());
    let mut rest = &digits[..];
    while !rest.is_empty() {
        let len = memchr::memchr(b'=', rest).map_or(rest.len(), |at| (at + 1).next_multiple_of(4));
        STANDARD.decode_vec(rest.split_off(..len)?, &mut bytes).ok()?;
    }
    Some(bytes)
}
