//! The blocks are surveyed, or a sample of them, and then solved with the measures of the whole.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::dealing::Source;
use super::exchange::Channel;
use super::stage::{Closing, Notes, Outcome, Stage, Task};
use super::state::{Component, Solution, State};
use super::welding::{Block, SOURCES};
use crate::denoiser::Pass;
use crate::files::FileError;
use crate::files::parts::{Expectation, Motion, Point, coarseness, fit_precisions};
use crate::groups::Groups;
use crate::large::allotment::{Allotment, MIB};
use crate::large::error::JobError;
use crate::platform::block_on;
use crate::stages::{Measures, Program};
use crate::tiles::{Frame, Plan, Survey, Tally};
use crate::topology::block::components;
use crate::volume::{Shell, Volumes, merge};
use crate::wording::short;
use crate::{Error, Findings, Options, Warning};

/// The numbers of a part's vertices that have moved, and their new points.
pub(super) const RESULTS: Channel = "results";

/// In rings. It is as wide as the halo that the widest noise needs.
const WIDEST_FADE: usize = 48;

/// Runs a pass over a block's tiles, and then `finish`, which tells how that went.
fn run<T, U>(
    task: &mut Task,
    block: &Block,
    options: Options,
    (measures, pass): (Option<Measures>, impl Pass<T>),
    finish: impl FnOnce(T, &Frame) -> (U, Tally),
) -> Outcome<(U, Solution)> {
    let State { allotment, surface, .. } = task.state;
    let memory =
        Some(allotment.solver_bytes(block.topology.triangle_count()).min(task.options.memory.unwrap_or(u64::MAX)));
    let options = Options { memory, ..options };
    let faces = if allotment.may_choose_gpu { surface.triangles.try_into().unwrap_or(usize::MAX) } else { 0 };
    let failed = |error: Error| JobError::Solve(task.state.name().into(), error);
    let frame = Frame::new(&block.topology, block.points.as_flattened(), &options)
        .map_err(failed)?
        .in_surface((faces, task.threads), surface.unit());
    let (outcome, mut tally) = block_on(task.denoiser.run(&frame, measures, pass, task.on_progress)).map_err(failed)?;
    let ((outcome, of_pass), adapter) = (finish(outcome, &frame), tally.gpu.and_then(|_| task.denoiser.adapter()));
    tally.add(of_pass);
    Ok((outcome, Solution::new(tally, adapter)))
}

#[derive(Deserialize, Serialize)]
pub(super) struct Surveyed {
    /// As bits, since JSON has no infinity.
    totals: Vec<u64>,
    solution: Solution,
}

pub(super) const SURVEY: Stage<Surveyed> = Stage {
    name: "surveying",
    inputs: |state| Block::inputs(state).into(),
    subjects: |state| Some(state.surface.sampled.clone()),
    run: survey,
    close: after_survey,
};

fn survey(task: &mut Task) -> Outcome<Surveyed> {
    let block = Block::gather(task)?;
    let unmasked = Options { regions: Vec::new(), invert_mask: false, ..task.options.clone() };
    let (survey, solution) = run(task, &block, unmasked, (None, Plan::survey), |survey, _| {
        let tally = Tally { seconds: survey.work, ..Tally::default() };
        (survey, tally)
    })?;
    Ok(Surveyed { totals: bytemuck::cast_vec(survey.totals), solution })
}

fn after_survey(closing: &mut Closing, notes: Notes<Surveyed>) -> Outcome {
    let mut total = Survey::default();
    notes.each(closing.state, |state, _, block: Surveyed| {
        total.add(&Survey { totals: bytemuck::cast_vec(block.totals), ..Survey::default() });
        state.surface.solution.add(block.solution);
    })?;
    let (State { surface, files, allotment, mask, .. }, options) = (&mut *closing.state, closing.options);
    let program = Program::new(options, surface.unit(), false);
    let measures = total.measures(&program);
    (surface.measures, surface.totals) = (bytemuck::cast(measures), bytemuck::cast_vec(total.totals));

    closing.warning = slowness(*allotment, &program, surface.triangles, measures)
        .map_err(|cause| FileError::invalid(files[0].outline.name(), cause))?;
    for file in files {
        // Vertices move by about as much as the noise.
        let root_mean_square = f64::from(measures.noise * options.strength.min(1.0)) * surface.edge;
        let whole = Expectation { edge: surface.edge, magnitude: file.magnitude, root_mean_square, largest: 0.0 };
        file.rounding_warning = file.precisions.as_mut().and_then(|precisions| fit_precisions(precisions, whole));
    }
    let fading =
        if mask.is_some() || !options.regions.is_empty() { crate::mask::reach(options, surface.edge) } else { 0 };
    if fading > WIDEST_FADE && surface.blocks.len() > 1 {
        let (option, widest) = (allotment.spelling.of("feather"), short(WIDEST_FADE as f64 / 2.0 * surface.edge));
        return Err(JobError::Usage(format!(
            "blocks see only their near neighbours, so {option} must be at most {widest} in them"
        ))
        .into());
    }
    surface.wide_halo = Some(program.halo(Some(measures)).max(fading))
        .filter(|&halo| halo > program.halo(None) && surface.blocks.len() > 1);
    Ok(())
}

/// A warning if the memory leaves the tiles little but their halos, and an error if it has no room for one.
fn slowness(
    allotment: Allotment,
    program: &Program,
    faces: u64,
    measures: Measures,
) -> Result<Option<Warning>, String> {
    const SLOW: f64 = 5.0;
    let overlap = |allotment: Allotment| allotment.overlap(program, faces.max(1), program.halo(Some(measures)));
    let enough = || allotment.least_that(|more| overlap(more).is_some_and(|times| times < SLOW / 2.0));
    match (overlap(allotment), overlap(allotment).is_none_or(|times| times >= SLOW).then(enough).flatten()) {
        (_, None) => Ok(None),
        (None, Some(bytes)) => {
            let least = allotment.least_that(|more| overlap(more).is_some()).unwrap_or(bytes);
            let least = allotment.bound_for(least).div_ceil(MIB);
            Err(format!("noise this wide needs {least}M of memory: to be fast as well, {}", allotment.advice(bytes)))
        }
        (Some(times), Some(bytes)) => Ok(Some(Warning::SlowBound { times, total_memory: allotment.bound_for(bytes) })),
    }
}

#[derive(Deserialize, Serialize)]
pub(super) struct Solved {
    /// Of the census.
    totals: Vec<u64>,
    findings: Findings,
    joints: Vec<[Component; 2]>,
    /// Of its components that go on in other blocks. The rest are in the tally.
    shells: Vec<(Component, Shell)>,
    solution: Solution,
}

pub(super) const SOLVE: Stage<Solved> = Stage {
    name: "denoising",
    inputs: |state| [&Block::inputs(state)[..], &[SOURCES]].concat(),
    subjects: |state| Some(state.surface.blocks.clone()),
    run: solve,
    close: after_solve,
};

fn solve(task: &mut Task) -> Outcome<Solved> {
    let (state, mut block) = (task.state, Block::gather(task)?);
    let (mut own, number) = (task.scratch.own(SOURCES, task.subject)?, task.subject as u32);
    let options =
        Options { mask: state.mask.as_ref().map(|_| std::mem::take(&mut block.weights)), ..task.options.clone() };
    let (measures, hubs) = (state.surface.measures(), state.surface.hubs.iter().map(|hub| hub.1));
    let shared: BTreeSet<Component> = block.joints.iter().map(|joint| joint[0]).chain(hubs).collect();
    let ((moved, census, shells), solution) =
        run(task, &block, options, (Some(measures), Plan::solve), |assembly, frame| {
            // Only faces of the halo have a corner with no component, and they count for nothing.
            let label = |vertex: u32| {
                block.components.get(block.topology.source_of[vertex as usize] as usize).copied().unwrap_or(u32::MAX)
            };
            let shells = assembly
                .surface(frame)
                .shells(label)
                .into_iter()
                .map(|(component, shell)| ([number, component], shell));
            let (shells, whole): (Vec<_>, Vec<_>) = shells.partition(|(component, _)| shared.contains(component));
            let tally = Tally {
                volumes: Volumes::of(whole.into_iter().map(|whole| whole.1)),
                ..assembly.tally(frame, measures)
            };
            ((assembly.moved(frame, block.points.as_flattened()), assembly.survey(), shells), tally)
        })?;
    let Block { points: old, topology, joints, components, .. } = block;
    drop((topology, components));

    // A vertex is rounded once, for the coarsest of its files, so that all of them get the same value.
    let (firsts, further) = (own.take::<Source>()?, own.take::<[u32; 3]>()?);
    let precisions = |part: u32| state.file_of(part as usize).precisions.as_ref().expect("it has vertices");
    let mut coarsest: Vec<u32> = firsts.iter().map(|source| source[0]).collect();
    for &[vertex, part, _] in &further {
        if coarseness(precisions(part)) > coarseness(precisions(coarsest[vertex as usize])) {
            coarsest[vertex as usize] = part;
        }
    }
    let whole = Expectation {
        edge: state.surface.edge,
        magnitude: 0.0,
        root_mean_square: 0.0,
        largest: task.options.max_displacement.unwrap_or(f64::INFINITY),
    };
    let mut motion = Motion::expected(&old, &moved, whole);
    let round = |(vertex, part): (usize, u32)| {
        motion.precisions = *precisions(part);
        motion.stored_position(vertex)
    };
    let new: Vec<Point> = coarsest.into_iter().enumerate().map(round).collect();

    let places =
        (0..).zip(&firsts).map(|(vertex, &[part, number])| [vertex, part, number]).chain(further.iter().copied());
    let moved = places.filter(|place| new[place[0] as usize] != old[place[0] as usize]);
    let by_part = Groups::new(state.parts.len(), moved, |[vertex, part, number]| [(part as usize, [vertex, number])]);
    let mut outbox = task.send(RESULTS)?;
    for (part, places) in
        (0..state.parts.len()).map(|part| (part, by_part.get(part))).filter(|(_, places)| !places.is_empty())
    {
        outbox
            .to(part)
            .put(&places.iter().map(|place| place[1]).collect::<Vec<u32>>())?
            .put_points(places.iter().map(|place| new[place[0] as usize]))?;
    }
    outbox.finish()?;
    let Survey { totals, findings, .. } = census;
    Ok(Solved { totals: bytemuck::cast_vec(totals), findings, joints: joints.into_iter().collect(), shells, solution })
}

/// Moves a part's vertices as the blocks have.
pub(super) fn apply_results(task: &Task, points: &mut [Point]) -> std::io::Result<()> {
    for parcel in task.scratch.receive(RESULTS, task.subject)? {
        let mut parcel = parcel?;
        parcel
            .take::<u32>()?
            .into_iter()
            .zip(parcel.take_points()?)
            .for_each(|(number, point)| points[number as usize] = point);
    }
    Ok(())
}

fn after_solve(closing: &mut Closing, notes: Notes<Solved>) -> Outcome {
    let (mut total, mut numbers, mut joints) = (Survey::default(), BTreeMap::<Component, u32>::new(), Vec::new());
    let mut shells = Vec::new();
    notes.each(closing.state, |state, _, block: Solved| {
        shells.extend(block.shells);
        total.add(&Survey { totals: bytemuck::cast_vec(block.totals), findings: block.findings, ..Survey::default() });
        state.surface.solution.add(block.solution);
        for joint in block.joints {
            let [a, b] = joint.map(|component| {
                let next = numbers.len() as u32;
                *numbers.entry(component).or_insert(next)
            });
            joints.push([a, b, b]);
        }
    })?;
    let State { mask, surface, .. } = &mut *closing.state;
    // The census of all blocks takes the place of the sample's.
    total.totals.extend(surface.totals.iter().skip(total.totals.len()).map(|&bits| f64::from_bits(bits)));
    let measures = total.measures(&Program::new(closing.options, surface.unit(), false));
    surface.measures = bytemuck::cast(measures);
    surface.findings.add_patch(total.findings);
    surface.findings.degenerate_faces += measures.degenerate_faces as usize;
    let lowest: Vec<Option<u32>> = components(&joints, numbers.len()).collect();
    surface.findings.components -= (0..).zip(&lowest).filter(|&(number, &lowest)| lowest != Some(number)).count();
    let mut joined = BTreeMap::new();
    for (component, shell) in shells {
        merge(&mut joined, (numbers.get(&component).map(|&number| lowest[number as usize]).ok_or(component), shell));
    }
    surface.solution.tally.volumes = surface.solution.tally.volumes + Volumes::of(joined.into_values());

    let masked = Options { mask: mask.as_ref().map(|_| Vec::new()), ..closing.options.clone() };
    surface.solution.tally.advise(&masked, measures);
    closing.route(RESULTS, closing.state.parts.len())
}
