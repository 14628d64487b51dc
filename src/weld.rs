//! Finds the vertices that share a position.
//!
//! One hash table over a large mesh would miss the cache at every vertex. So the vertices are first dealt into buckets
//! by their hash, and each bucket is then matched in a table that fits the cache.

use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

const VERTICES_PER_BUCKET: usize = 1 << 13;
const MAX_BUCKETS: usize = 1 << 12;
const RECENT_SLOTS: usize = 1 << 11;
const MIN_BLOCK: usize = 1 << 15;
const MAX_BLOCKS: usize = 256;

/// The low half of a vertex's hash above its index.
type Entry = u64;
const VACANT: Entry = Entry::MAX;

/// For each vertex, the lowest index that has identical coordinates.
///
/// `positions` holds x, y and z of fewer than `u32::MAX` vertices. Negative zero equals zero, and a vertex that is not
/// finite maps to itself. Scratch memory is 8 bytes a vertex.
pub(crate) fn weld<T: Copy + Into<f64> + Sync>(positions: &[T]) -> Vec<u32> {
    let (points, _) = positions.as_chunks::<3>();
    weld_by(
        points.len(),
        #[inline(always)]
        |vertex| {
            let [x, y, z] = points[vertex];
            [x.into(), y.into(), z.into()]
        },
    )
}

/// [`weld`] for `count` vertices that are not in a slice.
pub(crate) fn weld_by(count: usize, point: impl Fn(usize) -> [f64; 3] + Sync) -> Vec<u32> {
    assert!(count < u32::MAX as usize, "vertex indices must fit 32 bits");
    let bucket_count = count.div_ceil(VERTICES_PER_BUCKET).clamp(1, MAX_BUCKETS);
    let run_len = count.div_ceil(MAX_BLOCKS).max(MIN_BLOCK);

    // Each vertex is in one run and in at most one bucket, so no two threads store to the same slot.
    let lowest: Vec<AtomicU32> = (0..count as u32).into_par_iter().map(AtomicU32::new).collect();
    let runs: Vec<Run> = lowest
        .par_chunks(run_len)
        .enumerate()
        .map_init(Vec::new, |hashed, (run, lowest)| {
            hash_unless_recent(run * run_len, lowest, &point, hashed);
            Run::deal(hashed, bucket_count)
        })
        .collect();

    (0..bucket_count).into_par_iter().for_each_init(Vec::new, |table, bucket| {
        let len: usize = runs.iter().map(|run| run.bucket(bucket).len()).sum();
        // A sparse table keeps the probe's branch predictable. Only repeats of a point can overfill a bucket.
        let slots = (4 * len).min(len + (1 << 20)).next_power_of_two();
        table.clear();
        table.resize(slots, VACANT);
        // Blocks and their entries are in index order, so the first of a kind to arrive is the lowest.
        let mut repeats = 0;
        for entries in runs.iter().map(|run| run.bucket(bucket)) {
            if std::mem::take(&mut repeats) > entries.len() / 4 {
                // A repeat has its point compared. In a loop of their own, those misses of the cache overlap.
                entries.iter().for_each(|&entry| _ = std::hint::black_box(point(entry as u32 as usize)));
            }
            for &entry in entries {
                if let Some(first) = find_or_insert(table, entry, &point) {
                    lowest[entry as u32 as usize].store(first, Ordering::Relaxed);
                    repeats += 1;
                }
            }
        }
    });
    // A recent repeat points to a vertex that may itself have been matched since.
    lowest.par_iter().with_min_len(MIN_BLOCK).for_each(|slot| {
        slot.store(lowest[slot.load(Ordering::Relaxed) as usize].load(Ordering::Relaxed), Ordering::Relaxed);
    });
    lowest.into_iter().map(AtomicU32::into_inner).collect()
}

/// Lists the hash and index of the finite vertices from `first` on, except those that repeat a recent one: `lowest`
/// takes note of these. In a soup that settles most vertices while their twins are still in the cache.
fn hash_unless_recent(
    first: usize,
    lowest: &[AtomicU32],
    point: &impl Fn(usize) -> [f64; 3],
    hashed: &mut Vec<(u64, u32)>,
) {
    let mut recent = [VACANT; RECENT_SLOTS];
    hashed.clear();
    for (vertex, lowest) in (first..).zip(lowest) {
        let Some(hash) = hash(point(vertex)) else { continue };
        let held = &mut recent[(hash >> 32) as usize % RECENT_SLOTS];
        if *held >> 32 == hash & 0xffff_ffff && *held != VACANT && point(*held as u32 as usize) == point(vertex) {
            lowest.store(*held as u32, Ordering::Relaxed);
        } else {
            *held = hash << 32 | vertex as u64;
            hashed.push((hash, vertex as u32));
        }
    }
}

/// A run of consecutive vertices, sorted by bucket.
struct Run {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Run {
    fn deal(hashed: &[(u64, u32)], bucket_count: usize) -> Self {
        let bucket_of = |hash: u64| (((hash >> 32) * bucket_count as u64) >> 32) as usize;
        // Counting two slots ahead lets the fill leave each bucket's start in its own slot.
        let mut starts = vec![0u32; bucket_count + 2];
        for &(hash, _) in hashed {
            starts[bucket_of(hash) + 2] += 1;
        }
        for bucket in 2..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        let mut entries = vec![0; hashed.len()];
        for &(hash, vertex) in hashed {
            let next = &mut starts[bucket_of(hash) + 1];
            entries[*next as usize] = hash << 32 | u64::from(vertex);
            *next += 1;
        }
        Self { starts, entries }
    }

    fn bucket(&self, bucket: usize) -> &[Entry] {
        &self.entries[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}

/// The vertex in `table` that lies where `entry` does; if there is none, `entry` is added.
fn find_or_insert(table: &mut [Entry], entry: Entry, point: &impl Fn(usize) -> [f64; 3]) -> Option<u32> {
    let position = |entry: Entry| point(entry as u32 as usize);
    let mut slot = (entry >> 32) as usize;
    loop {
        slot &= table.len() - 1;
        let held = table[slot];
        if held == VACANT {
            table[slot] = entry;
            return None;
        }
        if held >> 32 == entry >> 32 && position(held) == position(entry) {
            return Some(held as u32);
        }
        slot += 1;
    }
}

/// `None` for a point that is not finite.
#[inline(always)]
fn hash(point: [f64; 3]) -> Option<u64> {
    let mix = |state: u64, coordinate: &f64| {
        // Adding zero turns negative zero into zero.
        let product = u128::from(state ^ (coordinate + 0.0).to_bits()) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    let state = point.iter().fold(0x243f_6a88_85a3_08d3, mix);
    point.iter().all(|coordinate| coordinate.is_finite()).then_some(state.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::weld;

    #[test]
    fn empty() {
        assert!(weld::<f32>(&[]).is_empty());
    }

    #[test]
    fn zeros_weld_and_non_finite_vertices_do_not() {
        let (nan, inf) = (f32::NAN, f32::INFINITY);
        let points = [[0.0, 1.0, 2.0], [nan, 0.0, 0.0], [-0.0, 1.0, 2.0], [nan, 0.0, 0.0], [inf; 3], [inf; 3]];
        assert_eq!(weld(points.as_flattened()), [0, 1, 0, 3, 4, 5]);
    }

    #[test]
    fn doubles_that_round_to_one_float_stay_apart() {
        assert_eq!(weld(&[1.0, 0.0, 0.0, 1.0 + f64::EPSILON, 0.0, 0.0]), [0, 1]);
    }

    #[test]
    fn agrees_with_a_hash_map_over_many_blocks() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for lattice in [1, 40, 1000] {
            let cells: Vec<u16> = (0..3 * 150_000).map(|_| rng.random_range(0..lattice)).collect();
            let mut first = HashMap::new();
            let expected: Vec<u32> = (0..).zip(cells.chunks(3)).map(|(i, p)| *first.entry(p).or_insert(i)).collect();
            assert_eq!(weld(&cells), expected);
        }
    }
}
