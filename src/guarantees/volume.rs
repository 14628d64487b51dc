//! Offsets each closed component along its normals until it has its old volume.

use std::collections::{BTreeMap, HashMap};

use nalgebra::Vector3;

use crate::Error;
use crate::tiles::{Assembly, Frame, OnProgress, report_progress};

/// The fraction that is aimed at. The wall between two components takes up the error of both.
const CLOSE: f64 = 1e-5;
/// What is enough once crossings have been undone, or if the aim is out of reach. Rounding has the rest of 0.1%.
const ENOUGH: f64 = 5e-4;
/// Newton's steps. A component that they cannot mend gives up ever more of its move.
const STEPS: usize = 16;
/// In edges, so that a collapsed speck does not burst.
const LONGEST_STEP: f64 = 0.25;

/// Only vertices that have moved take part, and of those none whose move has had `cuts`.
pub(super) fn restore(
    frame: &Frame,
    assembly: &mut Assembly,
    cuts: Option<&[u8]>,
    on_progress: OnProgress,
) -> Result<(), Error> {
    let component_of = |vertex: u32| frame.topology.faces.component_of(vertex);
    // For each component, its error before the last step and how far steps are stretched.
    let mut history: HashMap<u32, (f64, f64)> = HashMap::new();
    for step in 0.. {
        report_progress(on_progress, 1.0)?;
        let tolerance = if cuts.is_some() || step >= STEPS { ENOUGH } else { CLOSE };
        let mut errors: BTreeMap<u32, f64> = BTreeMap::new();
        for (component, shell) in assembly.surface(frame).shells(component_of) {
            errors.extend(shell.growth().filter(|growth| growth.abs() > tolerance).map(|_| (component, shell.change)));
        }
        if errors.is_empty() {
            break;
        }
        let is_off = |vertex: u32| errors.contains_key(&component_of(vertex));
        let vertices = 0..assembly.displacements.len() as u32;
        if step >= STEPS {
            let kept = 1.0 - (step + 1 - STEPS) as f32 / STEPS as f32;
            for (shift, _) in assembly.displacements.iter_mut().zip(vertices).filter(|(_, vertex)| is_off(*vertex)) {
                *shift = shift.map(|x| x * kept);
            }
            continue;
        }

        // The volume's gradient, and then in its place the direction of the offset.
        let surface = assembly.surface(frame);
        let mut ways = vec![Vector3::<f32>::zeros(); vertices.len()];
        for (_, corners, sign) in surface.faces(0..frame.topology.faces.all.len()).filter(|face| is_off(face.1[0])) {
            let [a, b, c] = corners.map(|vertex| frame.scaled_point(vertex) + surface.shift(vertex));
            let third = ((b - a).cross(&(c - a)) * (f64::from(sign) / 6.0)).cast();
            corners.iter().for_each(|&vertex| ways[vertex as usize] += third);
        }
        drop(surface);
        let mut slopes: BTreeMap<u32, f64> = BTreeMap::new();
        for (way, vertex) in ways.iter_mut().zip(vertices.clone()) {
            let is_free = assembly.displacements[vertex as usize] != [0.0; 3]
                && cuts.is_none_or(|cuts| cuts[vertex as usize] == 0);
            let gradient = std::mem::take(way);
            if let Some(normal) = gradient.try_normalize(1e-12).filter(|normal| is_free && normal.sum().is_finite()) {
                *way = frame.allowed(vertex, normal);
                *slopes.entry(component_of(vertex)).or_default() += f64::from(gradient.dot(way));
            }
        }
        let offset = |(component, slope): (u32, f64)| {
            let (error, (last, stretch)) =
                (errors[&component], history.entry(component).or_insert((f64::INFINITY, 1.0)));
            // The cap has taken most of the last step.
            (*stretch, *last) = (
                if error / *last > 0.5 {
                    2.0 * *stretch
                } else if error / *last < 0.0 {
                    1.0
                } else {
                    *stretch
                },
                error,
            );
            (component, (-*stretch * error / slope.max(1e-12)).clamp(-LONGEST_STEP, LONGEST_STEP) as f32)
        };
        let offsets: BTreeMap<u32, f32> = slopes.into_iter().map(offset).collect();
        for ((shift, way), vertex) in assembly.displacements.iter_mut().zip(ways).zip(vertices) {
            if let Some(offset) = offsets.get(&component_of(vertex)).filter(|_| way != Vector3::zeros()) {
                *shift = frame.capped(Vector3::from(*shift) + way * *offset).into();
            }
        }
    }
    Ok(())
}
