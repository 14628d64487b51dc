//! How far each vertex is free to move: the mask and the regions, faded toward their rims.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::options::invalid;
use crate::topology::NONE;
use crate::{Error, Options, Topology};

/// The edges over which a move fades, unless a length is given.
const FEATHER_EDGES: f32 = 6.0;
/// Distances along edges are jagged, which so many sweeps even out.
const SWEEPS: usize = 4;

/// The position of a welded vertex.
type Position<'a> = &'a (dyn Fn(u32) -> [f64; 3] + Sync);

/// A weight for each welded vertex, unless all are free. `position` serves only regions and a given feather.
pub(crate) fn weights(topology: &Topology, options: &Options, position: Position) -> Result<Option<Vec<f32>>, Error> {
    if options.mask.is_none() && options.regions.is_empty() {
        return if options.invert_mask {
            Err(invalid("invert_mask", "alone", "given with a mask or a region"))
        } else {
            Ok(None)
        };
    }
    let mut weights =
        vec![if options.invert_mask && options.mask.is_some() { 0.0 } else { 1.0 }; topology.source_of.len()];
    if let Some(mask) = &options.mask {
        topology.check_count("mask", mask.len())?;
        for (&vertex, &weight) in topology.vertex_of.iter().zip(mask).filter(|&(&vertex, _)| vertex != NONE) {
            weights[vertex as usize] = of_coincident(options, weights[vertex as usize], weight);
        }
    }
    weights.par_iter_mut().enumerate().for_each(|(vertex, weight)| {
        let is_inside =
            options.regions.is_empty() || options.regions.iter().any(|region| region.contains(position(vertex as u32)));
        let chosen = if is_inside { *weight } else { 0.0 };
        *weight = if options.invert_mask { 1.0 - chosen } else { chosen };
    });
    match options.feather {
        None => fade(topology, &mut weights, |_, _| FEATHER_EDGES.recip()),
        Some(0.0) => {}
        Some(width) => fade(topology, &mut weights, |from, to| {
            let (from, to) = (position(from), position(to));
            (0..3).map(|axis| ((to[axis] - from[axis]) / width).powi(2)).sum::<f64>().sqrt() as f32
        }),
    }
    Ok(Some(weights))
}

/// Of the mask's weights for two vertices that are solved as one, that which moves them less.
pub(crate) fn of_coincident(options: &Options, a: f32, b: f32) -> f32 {
    if options.invert_mask { a.max(b) } else { a.min(b) }
}

/// The rings of faces over which a weight acts, where edges are about so long.
#[cfg(feature = "large")]
pub(crate) fn reach(options: &Options, edge: f64) -> usize {
    options.feather.map_or(FEATHER_EDGES.into(), |width| 1.5 * width / edge).min(1e4) as usize + SWEEPS
}

/// Lowers weights until they rise from each low one along an S-curve. `step` is an edge's share of its width.
fn fade(topology: &Topology, weights: &mut [f32], step: impl Fn(u32, u32) -> f32 + Sync) {
    let incidence = topology.incidence();
    let neighbours = |vertex: u32| {
        let corners = incidence.around(vertex).iter().flat_map(|&face| &topology.faces.all[face as usize][..3]);
        corners.copied().filter(move |&other| other != vertex)
    };
    let given = weights.to_vec();

    // Dijkstra's search, by weight. Each entry has the low weight that it came from, and its way from there.
    let lowers = |&vertex: &u32| {
        let own = given[vertex as usize];
        own < 1.0
            && neighbours(vertex)
                .any(|other| own < given[other as usize] && faded(own, step(vertex, other)) < given[other as usize])
    };
    let entry = |weight: f32, vertex: u32, low: f32, way: f32| {
        Reverse((weight.abs().to_bits(), vertex, low.to_bits(), way.to_bits()))
    };
    let seeds = (0..given.len() as u32).into_par_iter().filter(lowers);
    let mut front: BinaryHeap<_> =
        seeds.map(|vertex| entry(given[vertex as usize], vertex, given[vertex as usize], 0.0)).collect();
    while let Some(Reverse((weight, vertex, low, way))) = front.pop() {
        let [weight, low, way] = [weight, low, way].map(f32::from_bits);
        if weight > weights[vertex as usize] {
            continue;
        }
        for other in neighbours(vertex) {
            let way = way + step(vertex, other);
            if faded(low, way) < weights[other as usize] {
                weights[other as usize] = faded(low, way);
                front.push(entry(faded(low, way), other, low, way));
            }
        }
    }

    let band: Vec<u32> =
        (0..given.len() as u32).filter(|&vertex| weights[vertex as usize] < given[vertex as usize]).collect();
    // Ways are evened and not weights, so that the curve stays level at its foot.
    let mut ways: Vec<f32> = weights.par_iter().map(|&weight| way_to(weight)).collect();
    for _ in 0..SWEEPS {
        let evened = |&vertex: &u32| {
            let (sum, count) =
                neighbours(vertex).fold((0.0, 0.0), |(sum, count), other| (sum + ways[other as usize], count + 1.0));
            0.25 * ways[vertex as usize] + 0.75 * sum / count
        };
        let evened: Vec<f32> = band.par_iter().map(evened).collect();
        band.iter().zip(evened).for_each(|(&vertex, way)| ways[vertex as usize] = way);
    }
    for vertex in band.into_iter().map(|vertex| vertex as usize) {
        weights[vertex] = faded(0.0, ways[vertex]).min(given[vertex]);
    }
}

/// The weight at a share of the way along an S-curve from `low` to 1.
fn faded(low: f32, way: f32) -> f32 {
    if way < 1.0 { low + (1.0 - low) * way * way * (3.0 - 2.0 * way) } else { 1.0 }
}

/// Its inverse, from 0.
fn way_to(weight: f32) -> f32 {
    if weight == 0.0 || weight == 1.0 { weight } else { 0.5 - ((1.0 - 2.0 * weight).asin() / 3.0).sin() }
}
