//! How tasks pass data: as parcels of arrays in the scratch folder.
//!
//! On each channel, a task writes one file with a parcel for each task that it addresses. Once a stage is over, its
//! channels are routed: a table then tells each addressee where its parcels are. A file appears whole or not at all,
//! and ends with its own length, so that one that the file system has cut short since is never taken for whole.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::thread::JoinHandle;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

use crate::files::closing::{check_len, close};
use crate::files::parts::Point;
use crate::groups::Groups;

pub(super) type Channel = &'static str;
const ROUTES: &str = "routes";

pub(super) struct Scratch(pub PathBuf);

impl Scratch {
    pub fn path(&self, channel: Channel, name: impl ToString) -> PathBuf {
        self.0.join(channel).join(name.to_string())
    }

    /// As [`path`](Self::path), with its folder made. The scratch folder itself is never made again, as its run is over.
    pub fn new_path(&self, channel: Channel, name: impl ToString) -> io::Result<PathBuf> {
        match fs::create_dir(self.0.join(channel)) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
            _ => Ok(self.path(channel, name)),
        }
    }

    pub fn send(&self, channel: Channel, sender: impl ToString) -> io::Result<Outbox> {
        Ok(Outbox { draft: Draft::new(self.new_path(channel, sender)?)?, len: 0, index: Vec::new() })
    }

    /// Makes the table for addressees below `count`.
    pub fn route(&self, channel: Channel, senders: &[usize], count: usize) -> io::Result<()> {
        let mut entries: Vec<[u64; 3]> = Vec::new();
        for &sender in senders {
            let mut file = self.open_whole(channel, sender)?;
            file.seek(SeekFrom::End(-16))?;
            let parcels = read::<u64>(&mut file, 1)?[0] as usize;
            file.seek(SeekFrom::End(-16 - 16 * parcels as i64))?;
            entries.extend(
                read::<[u64; 2]>(&mut file, parcels)?.into_iter().map(|[to, start]| [to, sender as u64, start]),
            );
        }
        let table = Groups::new(count, entries.iter(), |&[to, sender, start]| [(to as usize, [sender, start])]);
        let mut draft = Draft::new(self.new_path(channel, ROUTES)?)?;
        draft.write_all(cast_slice(&[count as u32]))?;
        draft.write_all(cast_slice(&table.starts[..=count]))?;
        draft.write_all(cast_slice(&table.items))?;
        draft.finish().map(drop)
    }

    /// The parcels for an addressee, in the order of their senders.
    pub fn receive(&self, channel: Channel, to: usize) -> io::Result<impl Iterator<Item = io::Result<Parcel>>> {
        let mut table = File::open(self.path(channel, ROUTES))?;
        let count = u64::from(read::<u32>(&mut table, 1)?[0]);
        table.seek(SeekFrom::Start(4 + 4 * to as u64))?;
        let [first, end] = read::<[u32; 2]>(&mut table, 1)?[0];
        table.seek(SeekFrom::Start(8 + 4 * count + 16 * u64::from(first)))?;
        let places = read::<[u64; 2]>(&mut table, (end - first) as usize)?;
        Ok(places.into_iter().map(move |[sender, start]| self.open(channel, sender as usize, start)))
    }

    /// What a task has sent to no one, for a later task on the same subject.
    pub fn own(&self, channel: Channel, name: impl ToString) -> io::Result<Parcel> {
        Ok(Parcel { sender: 0, file: BufReader::new(self.open_whole(channel, name)?) })
    }

    fn open(&self, channel: Channel, sender: usize, start: u64) -> io::Result<Parcel> {
        let mut file = self.open_whole(channel, sender)?;
        file.seek(SeekFrom::Start(start))?;
        Ok(Parcel { sender, file: BufReader::new(file) })
    }

    /// The file of an [`Outbox`].
    fn open_whole(&self, channel: Channel, name: impl ToString) -> io::Result<File> {
        let mut file = File::open(self.path(channel, name))?;
        let end = file.seek(SeekFrom::End(-8)).ok();
        if end.is_none() || end.map(|end| !(end + 8)) != read(&mut file, 1)?.pop() {
            return Err(io::Error::other("the file system has lost part of a file that was written"));
        }
        file.rewind().map(|()| file)
    }

    pub fn save(&self, channel: Channel, name: impl ToString, value: &impl Serialize) -> io::Result<()> {
        let mut draft = Draft::new(self.new_path(channel, name)?)?;
        serde_json::to_writer(&mut draft, value)?;
        draft.finish().map(drop)
    }

    pub fn load<T: DeserializeOwned>(&self, channel: Channel, name: impl ToString) -> io::Result<T> {
        Ok(serde_json::from_reader(BufReader::new(File::open(self.path(channel, name))?))?)
    }

    pub fn clear(&self, channel: Channel) {
        let _ = fs::remove_dir_all(self.0.join(channel));
    }

    /// Clears on a thread of its own, since removing a file waits for what is being written of it.
    /// `None` if there is nothing to clear.
    pub fn start_clearing_all_but(&self, kept: &[Channel]) -> Option<Clearing> {
        let channels = fs::read_dir(&self.0).ok()?.flatten().filter(|entry| entry.path().is_dir());
        let spent = channels.filter(|entry| kept.iter().all(|channel| entry.file_name() != *channel));
        let spent = Some(spent.map(|entry| entry.path()).collect::<Vec<_>>()).filter(|spent| !spent.is_empty())?;
        let clear = move || spent.into_iter().for_each(|channel| _ = fs::remove_dir_all(channel));
        Some(Clearing(std::thread::Builder::new().spawn(clear).ok()))
    }
}

/// Dropping it waits until the channels are gone.
#[derive(Default)]
pub(super) struct Clearing(Option<JoinHandle<()>>);

impl Drop for Clearing {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

fn read<T: Pod>(file: &mut impl Read, len: usize) -> io::Result<Vec<T>> {
    let mut items = crate::pages::zeros(len);
    file.read_exact(cast_slice_mut(&mut items)).map(|()| items)
}

/// A file under a name of its own, so that two runs of one task cannot mix.
pub(super) struct Draft {
    file: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl Draft {
    pub fn new(path: PathBuf) -> io::Result<Self> {
        let file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
        Ok(Self { file: BufWriter::with_capacity(1 << 16, file), path })
    }

    /// A name that no other run of the task has.
    pub fn name(&self) -> &std::path::Path {
        self.file.get_ref().path()
    }

    /// For one who writes it with no buffer.
    pub fn file(&mut self) -> &mut File {
        self.file.get_mut().as_file_mut()
    }

    /// Returns its length. The first run to finish counts, as a table may point into its file already.
    pub fn finish(self) -> io::Result<u64> {
        let (file, mut name) = self.file.into_inner()?.into_parts();
        let len = close(file)?;
        check_len(fs::metadata(&name)?.len(), len)?;
        if let Ok(first) = fs::metadata(&self.path) {
            return Ok(first.len());
        }
        fs::rename(&name, self.path)?;
        name.disable_cleanup(true);
        Ok(len)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// One task's file on one channel.
pub(super) struct Outbox {
    draft: Draft,
    len: u64,
    index: Vec<[u64; 2]>,
}

impl Outbox {
    /// Starts a parcel.
    pub fn to(&mut self, addressee: usize) -> &mut Self {
        self.index.push([addressee as u64, self.len]);
        self
    }

    pub fn put<T: Pod>(&mut self, items: &[T]) -> io::Result<&mut Self> {
        self.len += 8 + size_of_val(items) as u64;
        self.draft.write_all(cast_slice(&[items.len() as u64]))?;
        self.draft.write_all(cast_slice(items)).map(|()| self)
    }

    /// In half the bytes, if that loses nothing.
    pub fn put_points(&mut self, points: impl Iterator<Item = Point> + Clone) -> io::Result<&mut Self> {
        let (mut is_exact, mut singles) = (true, Vec::with_capacity(points.size_hint().0));
        singles.extend(points.clone().map(|[x, y, z]| {
            let single = [x as f32, y as f32, z as f32];
            is_exact &= (f64::from(single[0]) == x) & (f64::from(single[1]) == y) & (f64::from(single[2]) == z);
            single
        }));
        if is_exact {
            return self.put(&singles)?.put::<Point>(&[]);
        }
        drop(singles);
        self.put::<[f32; 3]>(&[])?.put(&points.collect::<Vec<Point>>())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.draft.write_all(cast_slice(&self.index))?;
        // Inverted, as no small number of the data is.
        let len = self.len + size_of_val(&self.index[..]) as u64 + 16;
        self.draft.write_all(cast_slice(&[self.index.len() as u64, !len]))?;
        self.draft.finish().map(drop)
    }
}

/// Arrays, to be taken in the order that they were put.
pub(super) struct Parcel {
    pub sender: usize,
    file: BufReader<File>,
}

impl Parcel {
    pub fn take<T: Pod>(&mut self) -> io::Result<Vec<T>> {
        let len = read::<u64>(&mut self.file, 1)?[0];
        read(&mut self.file, len as usize)
    }

    pub fn take_points(&mut self) -> io::Result<Vec<Point>> {
        let mut points = Vec::new();
        self.append_points(&mut points).map(|()| points)
    }

    pub fn append_points(&mut self, points: &mut Vec<Point>) -> io::Result<()> {
        let singles = self.take::<[f32; 3]>()?;
        if points.capacity() == 0 {
            // With room for a halo.
            *points = crate::pages::with_capacity(singles.len() * 5 / 4);
        }
        points.extend(singles.into_iter().map(crate::coordinate::widen));
        match self.take::<Point>()? {
            doubles if points.capacity() == 0 => *points = doubles,
            doubles => points.extend(doubles),
        }
        Ok(())
    }
}
