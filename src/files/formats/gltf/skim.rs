//! What a glTF file links to and how much it holds, found without loading its data.

use std::io::{self, BufRead, BufReader, Read};
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::Value;

use super::container::{self, JSON_START};
use super::uri::Uri;
use crate::files::common::home::Home;
use crate::files::common::text;

/// A file's lists, as far as they are sound.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Skimmed {
    buffers: Value,
    #[cfg(feature = "large")]
    images: Value,
    #[cfg(feature = "large")]
    accessors: Value,
    #[cfg(feature = "large")]
    meshes: Value,
    /// Of the JSON without its embedded data.
    #[serde(skip)]
    #[cfg_attr(not(feature = "large"), allow(dead_code, reason = "only a run under a bound asks"))]
    pub(crate) json_len: u64,
}

impl Skimmed {
    /// `None` if the stream is not glTF.
    pub(crate) fn read(mut stream: impl Read) -> Option<Self> {
        let mut start = [0; JSON_START];
        stream.read_exact(&mut start).ok()?;
        let (start, len) = if container::is_glb(&start) {
            (&[][..], container::json_len(&start) as u64)
        } else {
            (&start[..], u64::MAX)
        };
        let mut json = BufReader::new(Abridged { json: start.chain(stream).take(len), string: None, len: 0 });
        let marks = text::body(json.fill_buf().ok()?).start;
        json.consume(marks);
        let skimmed = Self::deserialize(&mut serde_json::Deserializer::from_reader(&mut json)).ok()?;
        Some(Self { json_len: json.get_ref().len, ..skimmed })
    }

    pub(crate) fn buffer_files(&self, home: &Home) -> Vec<PathBuf> {
        files(&self.buffers, home)
    }
}

#[cfg(feature = "large")]
impl Skimmed {
    pub(crate) fn image_files(&self, home: &Home) -> Vec<PathBuf> {
        files(&self.images, home)
    }

    /// Its vertices and triangles, and the most bytes that its accessors take once they are decoded.
    pub(crate) fn counts(&self) -> [u64; 3] {
        use super::json::as_whole;

        let count = |accessor: &Value| as_whole(&accessor["count"]).unwrap_or(0).min(u32::MAX as usize) as u64;
        let named = |index: &Value| as_whole(index).map(|index| count(&self.accessors[index]));
        let (mut seen, mut vertices, mut triangles) = (std::collections::HashSet::new(), 0, 0);
        for primitive in entries(&self.meshes).flat_map(|mesh| entries(&mesh["primitives"])) {
            let position = &primitive["attributes"]["POSITION"];
            let own = named(position).unwrap_or(0);
            vertices += if seen.insert(as_whole(position)) { own } else { 0 };
            let is_list = as_whole(&primitive["mode"]).is_none_or(|mode| mode <= super::primitive::TRIANGLES);
            triangles += named(&primitive["indices"]).unwrap_or(own) / if is_list { 3 } else { 1 };
        }
        let width = |accessor: &Value| match accessor["type"].as_str() {
            Some("SCALAR") => 1,
            Some("VEC2") => 2,
            Some("VEC3") => 3,
            _ => 4,
        };
        [vertices, triangles, entries(&self.accessors).map(|accessor| 4 * width(accessor) * count(accessor)).sum()]
    }
}

fn entries(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn files(list: &Value, home: &Home) -> Vec<PathBuf> {
    let file = |entry: &Value| match Uri::parse(entry["uri"].as_str()?, home) {
        Uri::File(path) => Some(path),
        _ => None,
    };
    entries(list).filter_map(file).collect()
}

/// JSON with its long strings cut short.
struct Abridged<R> {
    json: R,
    string: Option<OpenString>,
    len: u64,
}

#[derive(Default)]
struct OpenString {
    /// The bytes since its start or its last escape.
    plain: usize,
    len: usize,
    is_escaped: bool,
    is_cut: bool,
}

impl<R> Abridged<R> {
    /// Longer than any path.
    const LONGEST: usize = 1 << 14;

    fn keeps(&mut self, byte: u8) -> bool {
        match &mut self.string {
            None => self.string = (byte == b'"').then(OpenString::default),
            Some(OpenString { is_escaped: false, .. }) if byte == b'"' => self.string = None,
            Some(string) => {
                // Not within an escape or a character.
                string.is_cut |= string.len > Self::LONGEST && string.plain > 5 && byte.is_ascii_alphanumeric();
                string.is_escaped = byte == b'\\' && !string.is_escaped;
                (string.len, string.plain) = (string.len + 1, if byte == b'\\' { 0 } else { string.plain + 1 });
                return !string.is_cut;
            }
        }
        true
    }
}

impl<R: Read> Read for Abridged<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (len, mut kept) = (self.json.read(buffer)?, 0);
            let is_within_data = self.string.as_ref().is_some_and(|string| string.is_cut && !string.is_escaped)
                && memchr::memchr2(b'"', b'\\', &buffer[..len]).is_none();
            for at in 0..if is_within_data { 0 } else { len } {
                buffer[kept] = buffer[at];
                kept += usize::from(self.keeps(buffer[at]));
            }
            self.len += kept as u64;
            if kept > 0 || len == 0 {
                return Ok(kept);
            }
        }
    }
}
