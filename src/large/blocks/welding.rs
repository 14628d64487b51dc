//! Each block welds what it was dealt, and sends its rims to its neighbours. These are their halos.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;

use serde::{Deserialize, Serialize};

use super::dealing::{DEALT, Source};
use super::exchange::{Channel, Parcel};
use super::stage::{Closing, Notes, Outcome, Stage, Task};
use super::state::{Component, State};
use crate::files::parts::Point;
use crate::stages::Program;
use crate::topology::block::{Rim, components, plenty, rims};
use crate::topology::{GREAT_HUB, NONE, spatial};
use crate::{Topology, mask, pages};

/// A block's [`Core`].
const CORES: Channel = "cores";
/// Each place where one of a block's own vertices is stored: its [`Source`], and further ones with the vertex.
pub(super) const SOURCES: Channel = "sources";
/// The points, their components, their weights and the triangles near a neighbour.
const RIMS: Channel = "rims";
const WIDE_RIMS: Channel = "wide-rims";

/// All the faces that have a vertex in a block's cell.
struct Core {
    /// Its own come first, in spatial order.
    points: Vec<Point>,
    own: usize,
    triangles: Vec<[u32; 3]>,
    /// Of each vertex, numbered from zero, or [`NONE`].
    components: Vec<u32>,
    /// Of each vertex, if there is a mask.
    weights: Vec<f32>,
}

impl Core {
    fn load(task: &Task) -> io::Result<Self> {
        let mut parcel = task.scratch.own(CORES, task.subject)?;
        Ok(Self {
            own: parcel.take::<u64>()?[0] as usize,
            points: parcel.take_points()?,
            triangles: parcel.take()?,
            components: parcel.take()?,
            weights: parcel.take()?,
        })
    }

    /// Leaves the faces that it has only for a great hub's sake to the blocks of their other corners. Returns its hubs.
    fn shed_hubs(&mut self, block: u32) -> Vec<(Point, Component)> {
        let mut counts = vec![0u32; self.points.len()];
        self.triangles.as_flattened().iter().for_each(|&vertex| counts[vertex as usize] += 1);
        let is_hub = |vertex: usize| vertex < self.own && counts[vertex] as usize > GREAT_HUB;
        let hubs = (0..self.own).filter(|&vertex| is_hub(vertex));
        let hubs: Vec<_> = hubs.map(|vertex| (self.points[vertex], [block, self.components[vertex]])).collect();
        if hubs.is_empty() {
            return hubs;
        }
        self.triangles.retain(|triangle| {
            let mut others = triangle.iter().map(|&vertex| vertex as usize).filter(|&vertex| !is_hub(vertex));
            others.clone().next().is_none() || others.any(|vertex| vertex < self.own)
        });
        let (mut numbers, mut kept) = (vec![NONE; self.points.len()], self.own);
        self.triangles.as_flattened().iter().for_each(|&vertex| numbers[vertex as usize] = vertex);
        for (vertex, number) in numbers.iter_mut().enumerate().skip(self.own).filter(|(_, number)| **number != NONE) {
            (self.points[kept], self.components[kept]) = (self.points[vertex], self.components[vertex]);
            if let Some(&weight) = self.weights.get(vertex) {
                self.weights[kept] = weight;
            }
            (*number, kept) = (kept as u32, kept + 1);
        }
        self.triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = numbers[*corner as usize]);
        self.points.truncate(kept);
        self.components.truncate(kept);
        self.weights.truncate(kept);
        hubs
    }

    /// Returns the neighbours.
    fn send_rims(&self, task: &Task, channel: Channel, rings: usize) -> io::Result<Vec<usize>> {
        let mut borders: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (vertex, point) in self.points.iter().enumerate().skip(self.own) {
            borders.entry(task.state.surface.partition.cell_of(point) as usize).or_default().push(vertex as u32);
        }
        let mut outbox = task.send(channel)?;
        if !borders.is_empty() {
            let vertices: Vec<&[u32]> = borders.values().map(Vec::as_slice).collect();
            let rims = rims(&self.triangles, self.points.len(), &vertices, rings);
            for (&neighbour, Rim { triangles, vertices: used }) in borders.keys().zip(rims) {
                let components: Vec<u32> = used.iter().map(|&vertex| self.components[vertex as usize]).collect();
                let weights: Vec<f32> =
                    used.iter().map_while(|&vertex| self.weights.get(vertex as usize).copied()).collect();
                outbox
                    .to(neighbour)
                    .put_points(used.iter().map(|&vertex| self.points[vertex as usize]))?
                    .put(&components)?
                    .put(&weights)?
                    .put(&triangles)?;
            }
        }
        outbox.finish().map(|()| borders.into_keys().collect())
    }
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Welded {
    neighbours: Vec<usize>,
    hubs: Vec<(Point, Component)>,
    has_faces: bool,
    components: usize,
    degenerate_faces: usize,
    /// The vertices that coincide with an earlier one.
    coincident: usize,
    /// For each STL, the vertices that more than one of its parts have counted.
    recounted: BTreeMap<usize, u64>,
}

pub(super) const WELD: Stage<Welded> = Stage {
    name: "welding",
    inputs: |_| vec![DEALT],
    subjects: |state| Some(state.surface.dealt.clone()),
    run: weld,
    close: after_weld,
};

fn weld(task: &mut Task) -> Outcome<Welded> {
    // Pages that are never touched cost nothing, so there is room for faces that share no vertex.
    let room = 3 * task.state.allotment.block_faces;
    let (mut points, mut weights, mut sources, mut triangles) = (
        pages::with_capacity(room),
        Vec::<f32>::new(),
        pages::with_capacity::<Source>(room),
        pages::with_capacity(room / 2),
    );
    for parcel in task.scratch.receive(DEALT, task.subject)? {
        let (mut parcel, first) = (parcel?, points.len() as u32);
        parcel.append_points(&mut points)?;
        weights.extend(parcel.take::<f32>()?);
        sources.extend(parcel.take::<Source>()?);
        match parcel.take::<[u32; 3]>()? {
            none if none.is_empty() => {
                triangles.extend((first..points.len() as u32).step_by(3).map(|corner| [corner, corner + 1, corner + 2]))
            }
            local => triangles.extend(local.into_iter().map(|[a, b, c]| [a + first, b + first, c + first])),
        }
    }
    let (block, partition) = (task.subject as u32, &task.state.surface.partition);
    let first = crate::weld::weld(points.as_flattened());
    let cell = |(vertex, point): (usize, &Point)| {
        if first[vertex] as usize == vertex { partition.cell_of(point) } else { NONE }
    };
    let cells: Vec<u32> = points.iter().enumerate().map(cell).collect();
    let mut order = spatial(&points, |vertex| cells[vertex] == block);
    let own = order.len();
    order.extend((0..).zip(&cells).filter(|&(_, &cell)| cell != block && cell != NONE).map(|(vertex, _)| vertex));
    let points: Vec<Point> = order.iter().map(|&vertex| points[vertex as usize]).collect();
    let mut number_of = cells;
    (0..).zip(&order).for_each(|(number, &vertex)| number_of[vertex as usize] = number);
    first.iter().enumerate().for_each(|(vertex, &first)| number_of[vertex] = number_of[first as usize]);
    drop(first);

    let mut welded = send_sources(task, &order[..own], &number_of, sources)?;
    let mut joined: Vec<f32> = order.iter().map_while(|&vertex| weights.get(vertex as usize).copied()).collect();
    for (&vertex, weight) in number_of.iter().zip(weights) {
        joined[vertex as usize] = mask::of_coincident(task.options, joined[vertex as usize], weight);
    }
    triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = number_of[*corner as usize]);
    drop((order, number_of));
    triangles.retain(|&[a, b, c]| {
        let is_proper = a != b && b != c && c != a;
        // Of the blocks that have a face, the first counts it.
        welded.degenerate_faces += usize::from(
            !is_proper && [a, b, c].iter().all(|&vertex| partition.cell_of(&points[vertex as usize]) >= block),
        );
        is_proper
    });
    let mut labels = Vec::with_capacity(points.len());
    for (vertex, lowest) in components(&triangles, points.len()).enumerate() {
        let is_new = lowest == Some(vertex as u32);
        labels.push(if is_new {
            welded.components as u32
        } else {
            lowest.map_or(NONE, |lowest| labels[lowest as usize])
        });
        welded.components += usize::from(is_new);
    }

    let mut core = Core { points, own, triangles, components: labels, weights: joined };
    welded.hubs = core.shed_hubs(block);
    let mut outbox = task.send(CORES)?;
    outbox
        .put(&[own as u64])?
        .put_points(core.points.iter().copied())?
        .put(&core.triangles)?
        .put(&core.components)?
        .put(&core.weights)?;
    outbox.finish()?;
    let neighbours = core.send_rims(task, RIMS, Program::new(task.options, 1.0, false).halo(None))?;
    Ok(Welded { neighbours, has_faces: !core.triangles.is_empty(), ..welded })
}

/// `own` has the first of each of the block's own vertices among those that it was dealt, and `number_of` all of those.
fn send_sources(task: &Task, own: &[u32], number_of: &[u32], sources: Vec<Source>) -> io::Result<Welded> {
    let firsts: Vec<Source> = own.iter().map(|&vertex| sources[vertex as usize]).collect();
    let is_further =
        |&(&vertex, source): &(&u32, Source)| firsts.get(vertex as usize).is_some_and(|first| *first != source);
    let mut further: Vec<[u32; 3]> = number_of
        .iter()
        .zip(sources)
        .filter(is_further)
        .map(|(&vertex, [part, number])| [vertex, part, number])
        .collect();
    further.sort_unstable();
    further.dedup();
    let mut outbox = task.send(SOURCES)?;
    outbox.put(&firsts)?.put(&further)?;
    outbox.finish()?;

    let (file_of, mut recounted) = (|part: u32| task.state.parts[part as usize].file, BTreeMap::new());
    for same in further.chunk_by(|a, b| a[0] == b[0]) {
        let mut before = file_of(firsts[same[0][0] as usize][0]);
        for file in same.iter().map(|entry| file_of(entry[1])) {
            if std::mem::replace(&mut before, file) == file && task.state.files[file].outline.is_soup {
                *recounted.entry(file).or_default() += 1;
            }
        }
    }
    let coincident = further.len() - recounted.values().sum::<u64>() as usize;
    Ok(Welded { coincident, recounted, ..Welded::default() })
}

fn after_weld(closing: &mut Closing, notes: Notes<Welded>) -> Outcome {
    let cells = closing.state.surface.partition.cells();
    closing.state.surface.neighbours = vec![Vec::new(); cells];
    notes.each(closing.state, |state, block, welded: Welded| {
        let surface = &mut state.surface;
        surface.neighbours[block] = welded.neighbours;
        surface.hubs.extend(welded.hubs);
        surface.blocks.extend(welded.has_faces.then_some(block));
        surface.findings.components += welded.components;
        surface.findings.degenerate_faces += welded.degenerate_faces;
        surface.findings.welded_vertices += welded.coincident;
        welded.recounted.into_iter().for_each(|(file, count)| state.files[file].vertices -= count);
    })?;
    let (surface, program) = (&mut closing.state.surface, Program::new(closing.options, 1.0, false));
    let sampled = (0..surface.blocks.len()).filter(|&i| program.samples(i, surface.blocks.len(), surface.triangles));
    surface.sampled = sampled.map(|i| surface.blocks[i]).collect();
    closing.route(RIMS, cells)
}

pub(super) const WIDEN: Stage<()> = Stage {
    name: "widening",
    inputs: |_| vec![CORES],
    subjects: |state| state.surface.wide_halo.map(|_| state.surface.blocks.clone()),
    run: widen,
    close: after_widen,
};

/// Wide noise and a wide feather need wider rims than the survey had.
fn widen(task: &mut Task) -> Outcome {
    Core::load(task)?.send_rims(task, WIDE_RIMS, task.state.surface.wide_halo.unwrap_or_default())?;
    Ok(())
}

fn after_widen(closing: &mut Closing, _: Notes<()>) -> Outcome {
    closing.route(WIDE_RIMS, closing.state.surface.partition.cells())
}

/// A block with its halo.
pub(super) struct Block {
    /// Its own come first.
    pub points: Vec<Point>,
    /// Of each of them, if there is a mask.
    pub weights: Vec<f32>,
    /// The block's number of the component of each that is not in the halo.
    pub components: Vec<u32>,
    pub topology: Topology,
    /// Its components that go on in a neighbour's.
    pub joints: BTreeSet<[Component; 2]>,
}

impl Block {
    /// The channels that [`gather`](Self::gather) reads.
    pub fn inputs(state: &State) -> [Channel; 2] {
        [CORES, if state.surface.wide_halo.is_some() { WIDE_RIMS } else { RIMS }]
    }

    pub fn gather(task: &Task) -> io::Result<Self> {
        let surface = &task.state.surface;
        let ([_, channel], block) = (Self::inputs(task.state), task.subject as u32);
        let Core { mut points, own, mut triangles, components, mut weights } = Core::load(task)?;
        let key = |point: &Point| point.map(|x| (x + 0.0).to_bits());
        let mut numbers: HashMap<[u64; 3], u32> =
            (own..points.len()).map(|vertex| (key(&points[vertex]), vertex as u32)).collect();
        let (mut halo, mut joints) = (Vec::<[u32; 3]>::new(), BTreeSet::new());
        for (point, theirs) in &surface.hubs {
            joints.extend(numbers.get(&key(point)).map(|&hub| [[block, components[hub as usize]], *theirs]));
        }
        // Returns the faces in the halo so far.
        let mut take = |mut rim: Parcel, points: &mut Vec<Point>, within: Option<[Point; 2]>| {
            let (theirs, their_components, their_weights) =
                (rim.take_points()?, rim.take::<u32>()?, rim.take::<f32>()?);
            let mut local: Vec<Option<u32>> = vec![None; theirs.len()];
            let is_near = |point: &Point| {
                within.is_none_or(|[low, high]| (0..3).all(|axis| (low[axis]..=high[axis]).contains(&point[axis])))
            };
            let is_ours: Vec<bool> = theirs.iter().map(|point| surface.partition.cell_of(point) == block).collect();
            for triangle in rim.take::<[u32; 3]>()? {
                let corners = triangle.map(|vertex| vertex as usize);
                if corners.iter().any(|&vertex| is_ours[vertex]) {
                    // The core has this face, so the components that it is in are one.
                    for vertex in corners.into_iter().filter(|&vertex| !is_ours[vertex]) {
                        let ours = numbers.get(&key(&theirs[vertex])).and_then(|&ours| components.get(ours as usize));
                        joints.extend(ours.map(|&ours| [[block, ours], [rim.sender as u32, their_components[vertex]]]));
                    }
                } else if corners.iter().any(|&vertex| is_near(&theirs[vertex])) {
                    let mut add = |vertex: usize| {
                        *numbers.entry(key(&theirs[vertex])).or_insert_with(|| {
                            points.push(theirs[vertex]);
                            weights.extend(their_weights.get(vertex));
                            points.len() as u32 - 1
                        })
                    };
                    halo.push(corners.map(|vertex| *local[vertex].get_or_insert_with(|| add(vertex))));
                }
            }
            io::Result::Ok(halo.len())
        };
        for rim in task.scratch.receive(channel, task.subject)? {
            take(rim?, &mut points, None)?;
        }
        // Near a corner, the halo goes on into blocks that are only a neighbour's neighbours.
        let grow = |[low, high]: [Point; 2], point: &Point| {
            [[0, 1, 2].map(|i| low[i].min(point[i])), [0, 1, 2].map(|i| high[i].max(point[i]))]
        };
        let within = points[own..].iter().fold([[f64::MAX; 3], [f64::MIN; 3]], grow);
        // Slivers make all blocks neighbours.
        let rings = surface.wide_halo.unwrap_or_else(|| Program::new(task.options, 1.0, false).halo(None));
        let most = plenty(triangles.len(), rings);
        'corners: for &neighbour in &surface.neighbours[task.subject] {
            for rim in task.scratch.receive(channel, neighbour)? {
                let rim = rim?;
                if rim.sender != task.subject && take(rim, &mut points, Some(within))? > most {
                    break 'corners;
                }
            }
        }
        let hubs: BTreeSet<u32> = surface.hubs.iter().filter_map(|hub| numbers.get(&key(&hub.0)).copied()).collect();
        drop(numbers);
        let sorted = |&[a, b, c]: &[u32; 3]| (a.min(b).min(c), a.max(b).max(c), a ^ b ^ c);
        halo.sort_by_key(sorted);
        halo.dedup_by_key(|triangle| sorted(triangle));
        triangles.extend(halo);

        // So that a face on the border belongs to the first of its blocks, and not to a great hub's.
        let (mut order, later): (Vec<u32>, Vec<u32>) = (own as u32..points.len() as u32)
            .partition(|vertex| surface.partition.cell_of(&points[*vertex as usize]) < block && !hubs.contains(vertex));
        let place = order.len()..order.len() + own;
        order.extend((0..own as u32).chain(later));
        Ok(Self { topology: Topology::of_block(&triangles, order, place), points, weights, components, joints })
    }
}
