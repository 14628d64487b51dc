//! Judges a mesh's size, and the memory that its file takes, without loading it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use memchr::memrchr2;

use crate::files::common::gzip;
use crate::files::common::home::Home;
use crate::files::common::limits::MIB;
use crate::files::common::unicode::Utf16Or32;
use crate::files::formats::gltf::skim::Skimmed;
use crate::files::formats::{obj, off, ply, recognize, stl, vtk};
use crate::files::{Content, Format, MeshFile};

/// What gzip usually leaves of a mesh is no less than one part in so many.
const PACKING: u64 = 5;
/// JSON takes up to so many times its length as a tree.
const TREE_GROWTH: u64 = 20;

/// The counts are those that the file announces, or else rather too large than too small.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    /// What is kept of the file while it is open: its unpacked bytes, and a glTF's buffers and tree.
    pub(crate) bytes: u64,
    pub(crate) vertices: u64,
    pub(crate) faces: u64,
    /// Of the linked files that a conversion loads. Only [`examine`] counts them.
    pub(crate) linked_bytes: u64,
    pub(crate) format: Option<Format>,
    /// Whether it can be read in parts.
    pub(crate) is_divisible: bool,
}

impl Estimate {
    /// What a file has turned out to hold.
    pub(crate) fn of(file: &MeshFile) -> Self {
        let bytes = if let Content::Gltf(gltf) = &file.content { gltf.asset.len() } else { file.bytes.len() };
        let [bytes, vertices, faces] =
            [bytes, file.mesh.points.len(), file.triangles().len() / 3].map(|len| len as u64);
        Self { bytes, vertices, faces, linked_bytes: 0, format: Some(file.format), is_divisible: false }
    }

    pub(crate) fn converts_to(&self, output: Option<Format>) -> bool {
        output.is_some_and(|output| Some(output) != self.format)
    }

    /// The most that reading it whole and writing it again takes, with a second set of positions.
    pub(crate) fn whole_bytes(&self, output: Option<Format>) -> u64 {
        let Self { bytes, vertices, faces, linked_bytes, format, .. } = *self;
        let is_gltf = |format: Option<Format>| format.is_some_and(Format::is_gltf);
        // Fitted to measured peaks. A glTF's buffers are built in memory, and so are their digits if they are embedded.
        let rewriting = if is_gltf(format) { 5 * bytes / 2 } else { 2 * bytes } + 70 * vertices + 30 * faces;
        let building = if is_gltf(output) { 80 * vertices + 20 * faces + 6 * linked_bytes } else { linked_bytes };
        rewriting + if self.converts_to(output) { 80 * vertices + 40 * faces + building } else { 0 }
    }
}

/// From the start of a file alone. `None` for a stream, or a file that cannot be read.
pub(crate) fn estimate(path: &Path) -> Option<Estimate> {
    Some(Start::of(path, path)?.estimate(&Home::of(path)))
}

/// As [`estimate`], but it unpacks up to `most` bytes to count them, and counts what a conversion to `output` may load.
/// `source` has the content of the file that is called `name`.
pub(crate) fn examine(source: &Path, name: &Path, output: Option<Format>, most: u64) -> Option<Estimate> {
    let (mut start, home) = (Start::of(source, name)?, Home::of(name));
    if start.is_packed {
        let mut counted = Start::of(source, name)?.into_stream().take(most);
        // The parser will say what is wrong with it.
        let _ = io::copy(&mut counted, &mut io::sink());
        start.len = most - counted.limit();
    }
    let mut found = start.estimate(&home);
    if found.converts_to(output) {
        let linked = Start::of(source, name)?.linked_files(&home);
        found.linked_bytes = linked.iter().map(|file| len_of(file)).sum();
        // It cannot go through blocks instead, so a generous guess would refuse it.
        if found.format == Some(Format::Obj) {
            let mut counts = obj::Counts::default();
            let _ = Start::of(source, name)?.for_each_run(|lines| {
                counts
                    .iter_mut()
                    .zip(obj::count(lines, obj::Counts::default(), None).within)
                    .for_each(|(all, more)| *all += more);
            });
            let [vertices, faces] = [obj::VERTEX, obj::FACE].map(|keyword| counts[keyword] as u64);
            (found.vertices, found.faces) = (vertices, faces.max(found.faces.min(2 * vertices)).max(found.faces / 3));
        }
    }
    Some(found)
}

fn len_of(file: &Path) -> u64 {
    file.metadata().map_or(0, |found| found.len())
}

/// A regular file, unpacked, of which the start has been read.
pub(super) struct Start {
    pub bytes: Vec<u8>,
    rest: Box<dyn Read>,
    /// A guess, if it is packed.
    len: u64,
    is_packed: bool,
    named: Option<Format>,
    pub format: Option<Format>,
}

impl Start {
    pub fn of(source: &Path, name: &Path) -> Option<Self> {
        let len = source.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let mut file = BufReader::new(File::open(source).ok()?);
        let is_packed = file.fill_buf().ok()?.starts_with(gzip::SIGNATURE);
        let (mut rest, mut bytes) = (gzip::unpacked(file).ok()?, Vec::new());
        let _ = rest.by_ref().take(MIB as u64).read_to_end(&mut bytes);
        let (len, named) = (if is_packed { len * PACKING } else { len }, Format::from_path(name));
        let mut start = Self { bytes, rest, len, is_packed, named, format: None };
        let divided = divisible(&start.bytes, len, named).map(|(format, _)| format);
        start.format = divided.or_else(|| recognize::format(&start.text(), len, named));
        Some(start)
    }

    /// As UTF-8, if it is text.
    pub fn text(&self) -> Cow<'_, [u8]> {
        Utf16Or32::narrow_start(&self.bytes).map_or(Cow::Borrowed(&self.bytes[..]), Cow::Owned)
    }

    pub fn into_stream(self) -> impl Read {
        Cursor::new(self.bytes).chain(self.rest)
    }

    /// Gives all of the text as UTF-8, in runs of whole lines unless one is very long.
    pub fn for_each_run(self, mut visit: impl FnMut(&[u8])) -> io::Result<()> {
        let encoding = Utf16Or32::detect(&self.bytes);
        let (mut stream, mut lines) = (self.into_stream(), Vec::new());
        loop {
            let mut run = Vec::with_capacity(MIB);
            let is_last = stream.by_ref().take(MIB as u64).read_to_end(&mut run)? < MIB;
            lines.extend(match encoding {
                Some(encoding) => encoding.to_utf8(&run)?,
                None => run,
            });
            let end = memrchr2(b'\n', b'\r', &lines).filter(|_| !is_last).map_or(lines.len(), |end| end + 1);
            visit(&lines[..end]);
            lines.drain(..end);
            if is_last {
                return Ok(());
            }
        }
    }

    fn estimate(self, home: &Home) -> Estimate {
        let (mut bytes, format) = (self.len, self.format);
        let divided = divisible(&self.bytes, bytes, self.named);
        let faces = match format {
            Some(Format::Stl) if divided == Some((Format::Stl, false)) => bytes / stl::FACET_LEN as u64,
            Some(Format::Stl) => bytes / 150,
            Some(Format::Obj) => bytes / 35,
            // It announces its counts, or is refused.
            _ => 0,
        };
        // Polygons and strips hold more triangles than they announce.
        let announced = move |[vertices, faces]: [u64; 2]| {
            [vertices.min(bytes), faces.min(bytes).max((2 * vertices.min(bytes)).min(bytes / 8))]
        };
        let counts = match format {
            Some(Format::Ply) => ply::outline(&self.text()).ok().map(|(table, _)| {
                let add = |[vertices, faces]: [u64; 2], (count, are_vertices, are_faces): (usize, bool, bool)| {
                    let count = (count as u64).min(bytes);
                    [vertices + count * u64::from(are_vertices), faces + count * u64::from(are_faces)]
                };
                announced(table.counts().into_iter().fold([0; 2], add))
            }),
            Some(Format::Off) => Some(announced(off::counts(&self.text()).unwrap_or([bytes / 32, bytes / 16]))),
            Some(Format::Vtk | Format::Vtp) => {
                let [vertices, faces] = announced(vtk::counts(&self.text()).unwrap_or([bytes / 32, bytes / 16]));
                // The cells are unpacked, in 64 bits, before they become faces.
                bytes += 60 * faces;
                Some([vertices, faces])
            }
            Some(Format::Gltf | Format::Glb) => Skimmed::read(self.into_stream()).map(|skimmed| {
                let [vertices, faces, decoded] = skimmed.counts();
                let buffers = skimmed.buffer_files(home).into_iter().filter_map(|name| home.identify(&name));
                // Embedded data is held both as digits and decoded.
                bytes *= if format == Some(Format::Gltf) { 2 } else { 1 };
                bytes += buffers.map(|file| len_of(&file)).sum::<u64>();
                bytes = bytes.max(decoded) + TREE_GROWTH * skimmed.json_len;
                [vertices, faces]
            }),
            _ => None,
        };
        let [vertices, faces] = counts.unwrap_or([faces / 2, faces]);
        Estimate { bytes, vertices, faces, linked_bytes: 0, format, is_divisible: divided.is_some() }
    }
}

/// The format of a file of `len` bytes and whether it is text, if it can be read in parts.
pub(super) fn divisible(start: &[u8], len: u64, named: Option<Format>) -> Option<(Format, bool)> {
    if recognize::is_counted_stl(start, len, named) {
        return Some((Format::Stl, false));
    }
    if recognize::may_be_text(start, named) && Utf16Or32::detect(start).is_some() {
        return None;
    }
    match recognize::format(start, len, named)? {
        Format::Stl => Some((Format::Stl, stl::is_text(start, len))),
        format @ (Format::Ply | Format::Obj) => Some((format, true)),
        _ => None,
    }
}
