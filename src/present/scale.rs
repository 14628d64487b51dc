//! A colour scale from zero.

use colorous::Gradient;

use super::camera::{quantile, sample};
use crate::evaluate::Mesh;

pub struct Scale {
    gradient: Gradient,
    pub largest: f64,
    /// The intervals between its labels.
    pub steps: usize,
}

impl Scale {
    pub fn new(gradient: Gradient, largest: f64, steps: usize) -> Self {
        Self { gradient, largest, steps }
    }

    /// For the distances that the vertices have moved, on a mesh whose mean edge length is `edge`.
    pub fn of_displacement(before: Mesh, after: Mesh, edge: f64) -> Self {
        let corners = sample(after).flat_map(|face| after.faces[face]);
        Self::fitting(colorous::VIRIDIS, corners.map(|vertex| displacement(before, after, vertex)).collect(), edge)
    }

    /// Reaches a round number above all but the top hundredth of `values`, or above `fallback` if all are zero.
    pub fn fitting(gradient: Gradient, mut values: Vec<f64>, fallback: f64) -> Self {
        values.retain(|&value| value > 0.0 && value.is_finite());
        let highest = if values.is_empty() { fallback } else { quantile(&mut values, 0.99) };
        let decade = 10_f64.powf((highest / 5.0).log10().floor());
        let step = decade * [1.0, 2.0, 5.0].into_iter().find(|round| round * decade * 5.0 >= highest).unwrap_or(10.0);
        let steps = (highest / step).ceil().max(1.0);
        Self::new(gradient, step * steps, steps as usize)
    }

    pub fn colour(&self, value: f64) -> [u8; 3] {
        // The darkest end of a gradient would hide the shading.
        const FIRST: f64 = 0.06;
        self.gradient.eval_continuous(FIRST + (1.0 - FIRST) * (value / self.largest).clamp(0.0, 1.0)).as_array()
    }
}

pub fn displacement(before: Mesh, after: Mesh, vertex: u32) -> f64 {
    (after.point(vertex as usize) - before.point(vertex as usize)).norm()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::present::words::short;

    #[test]
    fn a_scale_ends_on_a_round_number_and_ignores_outliers() {
        let mut values = vec![0.0173; 1000];
        values.extend([50.0, f64::NAN]);
        let scale = Scale::fitting(colorous::VIRIDIS, values, 1.0);
        assert_eq!((short(scale.largest).as_str(), scale.steps), ("0.02", 4));
        assert_eq!(Scale::fitting(colorous::VIRIDIS, vec![0.0], 2.5).largest, 2.5);
    }
}
