//! Surveys and solves tiles with the shaders, and keeps the device busy meanwhile.

use std::collections::{HashMap, VecDeque};

use rayon::prelude::*;

use super::{Assembly, Frame, OnProgress, Plan, Share, Solved, Stopwatch, Survey, Tile, report_progress};
use crate::gpu::device::Device;
use crate::gpu::mesh::dropped;
use crate::gpu::session::{Session, Stash};
use crate::gpu::transfer::{CountedDevice, Reading};
use crate::platform::{Submission, alongside};
use crate::schedule::{BufferId, Phase, Sizes};
use crate::stages::Receipt;
use crate::topology::Tiling;
use crate::{Error, GpuCounts};

/// Submissions queued at a time: enough to keep the device busy, and few enough for a cancel to take hold soon.
const IN_FLIGHT: usize = 3;
/// A tile for each thread is cut out while the device works on those before, up to so many faces.
const FACES_AHEAD: usize = 1 << 23;

pub(crate) struct OnGpu<'a> {
    device: &'a Device,
    counted: CountedDevice,
    /// It is replaced when a tile outgrows it.
    session: Option<Session<'a>>,
    /// The tiles that stay on the device between the survey and the solve.
    kept: HashMap<(Tiling, usize), (Stash, Share)>,
    in_flight: VecDeque<InFlight>,
    stopwatch: Stopwatch,
}

struct InFlight {
    submission: Submission,
    /// The progress after it.
    done: f64,
    /// The bytes that each step moves, by which their stages share its time.
    traffic: Vec<(Option<Phase>, f64)>,
}

/// The buffers of a tile on their way to the host.
struct Pending {
    ids: Vec<BufferId>,
    reading: Reading,
    /// What the last of them, the receipt, must show.
    submitted: u32,
}

impl OnGpu<'_> {
    pub async fn survey(
        &mut self,
        frame: &Frame<'_>,
        plan: &Plan,
        on_progress: OnProgress<'_>,
    ) -> Result<Survey, Error> {
        let (program, mut total) = (&*frame.program, Survey::default());
        let (steps, uploaded) = (program.measuring_steps(Phase::Survey), program.uploaded());
        // A limit on memory is for the working buffers.
        let mut room = if plan.budget.total_bytes < u64::MAX { 0 } else { plan.budget.kept_bytes };
        self.kept.clear();
        let start = async |run: &mut Self, number: usize, tile: Option<Tile>, on_progress: OnProgress<'_>| {
            let tile = tile.expect("none was kept");
            run.session()?.load(tile.patch.sizes, tile.uploads(program));
            run.submit(frame, plan, number, &steps, on_progress).await?;
            let (bytes, survey) = (program.bytes_of(&uploaded, tile.patch.sizes), Survey::of(&tile));
            if let Some(left) = room.checked_sub(bytes) {
                let stash = run.session()?.stash(&uploaded).await?;
                run.kept.insert((plan.tiling, number), (stash, tile.into_share(frame)));
                room = left;
            }
            Ok(survey)
        };
        self.for_each_tile(frame, plan, &program.sums(Phase::Survey), on_progress, start, |survey, read| {
            total.add(&Survey { totals: Survey::totals(program, Phase::Survey, |id| &read[&id]), ..survey });
        })
        .await?;
        Ok(Survey { work: self.stopwatch.seconds, ..total })
    }

    pub async fn solve(
        &mut self,
        frame: &Frame<'_>,
        plan: &Plan,
        on_progress: OnProgress<'_>,
    ) -> Result<Assembly, Error> {
        let (program, mut assembly) = (&*frame.program, Assembly::new(frame, plan));
        self.kept.retain(|&(tiling, _), _| tiling == plan.tiling);
        let start = async |run: &mut Self, number: usize, tile: Option<Tile>, on_progress: OnProgress<'_>| {
            let last = plan.measured_up_to(frame, number);
            let share = if let Some(tile) = tile {
                run.session()?.load(tile.patch.sizes, tile.uploads(program));
                tile.into_share(frame)
            } else {
                let (stash, share) = run.kept.remove(&(plan.tiling, number)).expect("it was kept");
                run.session()?.restore(stash);
                share
            };
            run.session()?.write(program.measures.id, bytemuck::cast_slice(&[plan.given_measures()]));
            run.submit(frame, plan, number, &program.solve_steps(last), on_progress)
                .await
                .map(|()| (number, last, share))
        };
        self.for_each_tile(frame, plan, &program.results(), on_progress, start, |(number, last, share), read| {
            let solved = Solved::new(program, last, |id| &read[&id]);
            let shifts = share.displacements(frame, &solved);
            assembly.add(number, share, &shifts, solved);
        })
        .await?;
        assembly.work = self.stopwatch.seconds;
        Ok(assembly.complete())
    }
}

impl<'a> OnGpu<'a> {
    pub fn new(device: &'a Device) -> Self {
        let counted = CountedDevice::new(&device.pipelines);
        Self {
            device,
            counted,
            session: None,
            kept: HashMap::new(),
            in_flight: VecDeque::new(),
            stopwatch: Stopwatch::start(),
        }
    }

    pub fn counts(&self) -> GpuCounts {
        self.counted.counts()
    }

    fn session(&mut self) -> Result<&mut Session<'a>, Error> {
        self.device.check()?;
        Ok(self.session.as_mut().expect("room was made for the tile"))
    }

    /// Calls `start` with each tile that is not kept, or else with none, and then `finish` with the `wanted` buffers.
    /// A tile's upload overlaps the last submissions of the one before, and that one's readback its first.
    async fn for_each_tile<T>(
        &mut self,
        frame: &Frame<'_>,
        plan: &Plan,
        wanted: &[BufferId],
        on_progress: OnProgress<'_>,
        mut start: impl AsyncFnMut(&mut Self, usize, Option<Tile>, OnProgress<'_>) -> Result<T, Error>,
        mut finish: impl FnMut(T, HashMap<BufferId, Vec<u32>>),
    ) -> Result<(), Error> {
        self.stopwatch = Stopwatch::start();
        let tiles = plan.tiling.tiles;
        let kept: Vec<bool> = (0..tiles).map(|number| self.kept.contains_key(&(plan.tiling, number))).collect();
        let batch = rayon::current_num_threads().min(FACES_AHEAD / plan.capacity.faces as usize).max(1);
        let cut = |first: usize| -> Vec<Option<Tile>> {
            let numbers = (first..tiles.min(first + batch)).into_par_iter();
            numbers.map(|number| (!kept[number]).then(|| frame.tile(plan.tiling, number))).collect()
        };
        let mut collect = async |pending: Option<(T, Pending)>| -> Result<(), Error> {
            let Some((started, Pending { ids, reading, submitted })) = pending else { return Ok(()) };
            let words = reading.finish().await?;
            dropped(bytemuck::cast::<_, Receipt>(words[ids.len() - 1][0]).missing(submitted))?;
            finish(started, ids.into_iter().zip(words).collect());
            Ok(())
        };

        frame.topology.prepare(plan.tiling);
        let (mut next, mut pending) = (cut(0), None);
        for first in (0..tiles).step_by(batch) {
            let now = std::mem::take(&mut next);
            self.stopwatch.lap(None);
            let needed = now.iter().flatten().fold(Sizes::default(), |needed, tile| needed.max(tile.patch.sizes));
            let feeding = async {
                if self.session.as_ref().is_none_or(|session| !session.holds(needed)) {
                    collect(pending.take()).await?;
                    self.make_room(frame, plan, needed).await?;
                }
                for (number, tile) in (first..).zip(now) {
                    let started = start(self, number, tile, on_progress).await?;
                    collect(pending.take()).await?;
                    let (ids, session) = ([wanted, &[frame.program.receipt.id]].concat(), self.session()?);
                    pending = Some((
                        started,
                        Pending { reading: session.start_reading(&ids), submitted: session.submitted, ids },
                    ));
                }
                Ok(())
            };
            alongside(|| next = cut(first + batch), feeding).await?;
        }
        self.drain(0, on_progress).await?;
        collect(pending).await?;
        self.device.check()
    }

    /// Opens a session for tiles of the `needed` sizes, and for the kept ones. The one before must be idle.
    async fn make_room(&mut self, frame: &Frame<'_>, plan: &Plan, needed: Sizes) -> Result<(), Error> {
        self.session = None;
        let needed = self.kept.values().fold(needed, |needed, (stash, _)| needed.max(stash.sizes));
        plan.budget.check(&frame.program, needed)?;
        // Later tiles may be somewhat larger.
        let ample = Some(needed.max(plan.capacity).grown()).filter(|_| plan.tiling.tiles > 1);
        let capacity = ample.filter(|&ample| plan.budget.check(&frame.program, ample).is_ok()).unwrap_or(needed);
        self.session = Some(Session::new(self.device, &self.counted, &frame.program, capacity).await?);
        self.stopwatch.lap(Some(Phase::Load));
        Ok(())
    }

    /// Submits the steps of a tile in slices.
    async fn submit(
        &mut self,
        frame: &Frame<'_>,
        plan: &Plan,
        number: usize,
        steps: &[usize],
        on_progress: OnProgress<'_>,
    ) -> Result<(), Error> {
        let (schedule, slices) = (&frame.program.schedule, self.session()?.slice(steps));
        for (before, slice) in slices.iter().enumerate() {
            let session = self.session()?;
            let traffic =
                |&step: &usize| (Some(schedule.steps()[step].phase), schedule.traffic(step, session.sizes) as f64);
            let (traffic, submission) = (slice.iter().map(traffic).collect(), session.submit(slice));
            let done = number as f64 + (before + 1) as f64 / slices.len() as f64;
            self.in_flight.push_back(InFlight { submission, done: done / plan.tiling.tiles as f64, traffic });
            self.drain(IN_FLIGHT - 1, on_progress).await?;
        }
        Ok(())
    }

    /// Waits until only `left` submissions are queued.
    async fn drain(&mut self, left: usize, on_progress: OnProgress<'_>) -> Result<(), Error> {
        self.device.check()?;
        while self.in_flight.len() > left
            && let Some(InFlight { submission, done, traffic }) = self.in_flight.pop_front()
        {
            self.counted.wait(submission).await?;
            self.stopwatch.lap_shared(traffic.into_iter());
            report_progress(on_progress, done)?;
        }
        Ok(())
    }
}
